/**
 * Internal. SDL, from Dolev, Dubois, Potop-Butucaru and Tixeuil, "Stabilizing Data-Link over
 * non-FIFO Channels with Optimal Fault-Resilience".
 */
@NullMarked
package dev.diadem.internal.link.sdl;

import org.jspecify.annotations.NullMarked;

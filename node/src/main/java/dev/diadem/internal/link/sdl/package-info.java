/**
 * Internal. SDL, from Dolev, Dubois, Potop-Butucaru and Tixeuil, "Stabilizing Data-Link over
 * non-FIFO Channels with Optimal Fault-Resilience". Touches the link interface and the kernel.
 */
@NullMarked
package dev.diadem.internal.link.sdl;

import org.jspecify.annotations.NullMarked;

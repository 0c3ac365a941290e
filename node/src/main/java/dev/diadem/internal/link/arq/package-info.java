/**
 * Internal. S²ARQ, from Dolev, Hanemann, Schiller and Sharma, "Self-Stabilizing Automatic Repeat
 * Request Algorithms for (Bounded Capacity, Omitting, Duplicating and non-FIFO) Computer Networks".
 */
@NullMarked
package dev.diadem.internal.link.arq;

import org.jspecify.annotations.NullMarked;

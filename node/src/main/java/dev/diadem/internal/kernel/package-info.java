/**
 * Internal. What every layer of the core is written against: time, timers, randomness, counters,
 * output and scrambling.
 */
@NullMarked
package dev.diadem.internal.kernel;

import org.jspecify.annotations.NullMarked;

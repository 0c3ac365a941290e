/**
 * Internal. What every layer of the core is written against: time, randomness, counters, output and
 * scrambling. Touches only identity.
 */
@NullMarked
package dev.diadem.internal.kernel;

import org.jspecify.annotations.NullMarked;

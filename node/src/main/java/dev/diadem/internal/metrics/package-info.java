/** Internal. Shows the core's counters and state through Micrometer. */
@NullMarked
package dev.diadem.internal.metrics;

import org.jspecify.annotations.NullMarked;

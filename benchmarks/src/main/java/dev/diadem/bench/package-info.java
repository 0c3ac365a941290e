/**
 * The benchmarks that {@code bin/bench} runs. docs/performance.md has their methods and results.
 */
@NullMarked
package dev.diadem.bench;

import org.jspecify.annotations.NullMarked;

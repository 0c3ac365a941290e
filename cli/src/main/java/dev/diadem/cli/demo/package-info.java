/** {@code diadem demo}: a tour on real processes. */
@NullMarked
package dev.diadem.cli.demo;

import org.jspecify.annotations.NullMarked;

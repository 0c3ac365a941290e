/** {@code diadem sim}: the flags and reports of the simulator. */
@NullMarked
package dev.diadem.cli.sim;

import org.jspecify.annotations.NullMarked;

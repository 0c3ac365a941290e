/** Runs users' commands: a process with all that it starts, and {@code diadem lead}. */
@NullMarked
package dev.diadem.cli.process;

import org.jspecify.annotations.NullMarked;

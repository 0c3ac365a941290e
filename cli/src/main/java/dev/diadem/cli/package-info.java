/**
 * The {@code diadem} command. Each subcommand is one class, in the package of its job. Internal to
 * Diadem.
 */
@NullMarked
package dev.diadem.cli;

import org.jspecify.annotations.NullMarked;

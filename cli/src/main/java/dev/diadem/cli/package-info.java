/** The {@code diadem} command. Each subcommand is one class. Internal to Diadem. */
@NullMarked
package dev.diadem.cli;

import org.jspecify.annotations.NullMarked;

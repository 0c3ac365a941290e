/** Reads flags, variables and the config file, and words the errors about them. */
@NullMarked
package dev.diadem.cli.options;

import org.jspecify.annotations.NullMarked;

/** The commands that change a running peer, and those for keys. */
@NullMarked
package dev.diadem.cli.admin;

import org.jspecify.annotations.NullMarked;

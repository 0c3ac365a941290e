/** The commands that show a cluster and change nothing. */
@NullMarked
package dev.diadem.cli.inspect;

import org.jspecify.annotations.NullMarked;

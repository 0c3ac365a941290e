/** The commands that run a peer or a bootstrap service, with their logs and signals. */
@NullMarked
package dev.diadem.cli.daemon;

import org.jspecify.annotations.NullMarked;

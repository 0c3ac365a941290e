/** Event handlers, which run as Serf's do. They read a peer's events as any other reader does. */
@NullMarked
package dev.diadem.cli.handlers;

import org.jspecify.annotations.NullMarked;

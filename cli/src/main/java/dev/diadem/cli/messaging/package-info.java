/** The commands that find owners and send messages. */
@NullMarked
package dev.diadem.cli.messaging;

import org.jspecify.annotations.NullMarked;

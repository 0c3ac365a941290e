/** Internal. Reliable FIFO delivery of messages between two peers, from any state of both ends. */
@NullMarked
package dev.diadem.internal.link;

import org.jspecify.annotations.NullMarked;

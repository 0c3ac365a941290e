/**
 * Internal. Reliable delivery of messages between two peers, in order within each lane, from any
 * state of both ends.
 */
@NullMarked
package dev.diadem.internal.link;

import org.jspecify.annotations.NullMarked;

/**
 * Internal. How a datagram gets to one other peer: directly or through a relay, whole or in
 * fragments, and in what time. Start at {@link dev.diadem.internal.path.Paths}.
 */
@NullMarked
package dev.diadem.internal.path;

import org.jspecify.annotations.NullMarked;

/**
 * Internal. The HTTP API, on Netty. It reaches the protocol only through {@link dev.diadem.Peer}
 * and {@link dev.diadem.internal.http.PeerInternals}.
 */
@NullMarked
package dev.diadem.internal.http;

import org.jspecify.annotations.NullMarked;

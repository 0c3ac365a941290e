/**
 * Internal. Implements {@link dev.diadem.Peer}: carries calls to the protocol thread, and results
 * and events away from it.
 */
@NullMarked
package dev.diadem.internal.runtime.api;

import org.jspecify.annotations.NullMarked;

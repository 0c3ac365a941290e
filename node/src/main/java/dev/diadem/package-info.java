/**
 * Diadem as a library. Start at {@link dev.diadem.Peer#builder}. This package is the whole public
 * API; everything under {@code dev.diadem.internal} and {@code dev.diadem.proto} may change in any
 * release.
 */
@NullMarked
package dev.diadem;

import org.jspecify.annotations.NullMarked;

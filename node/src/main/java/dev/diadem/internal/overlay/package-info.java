/**
 * Internal. Chooses this peer's neighbours and repairs the overlay. Touches liveness and what is
 * below it.
 */
@NullMarked
package dev.diadem.internal.overlay;

import org.jspecify.annotations.NullMarked;

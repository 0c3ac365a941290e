/** Internal. One file for each value of {@code --topology}. Only the core names them. */
@NullMarked
package dev.diadem.internal.overlay.shapes;

import org.jspecify.annotations.NullMarked;

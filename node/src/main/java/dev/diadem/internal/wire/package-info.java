/** Internal. Datagrams: their envelope, their header, and the frames in them. */
@NullMarked
package dev.diadem.internal.wire;

import org.jspecify.annotations.NullMarked;

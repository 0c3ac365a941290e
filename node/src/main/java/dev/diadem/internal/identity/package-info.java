/** Internal. Immutable values that say who and where a peer is. Touches only the wire schema. */
@NullMarked
package dev.diadem.internal.identity;

import org.jspecify.annotations.NullMarked;

/** Internal. Immutable values that say who and where a peer is. */
@NullMarked
package dev.diadem.internal.identity;

import org.jspecify.annotations.NullMarked;

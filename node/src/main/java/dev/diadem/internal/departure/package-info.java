/**
 * Internal. Leaving safely, and a peer's dealings with bootstrap services. Touches key ranges, the
 * topology and what is below them.
 */
@NullMarked
package dev.diadem.internal.departure;

import org.jspecify.annotations.NullMarked;

/** Runs local algorithms over the links of the overlay. It knows none of them in particular. */
@NullMarked
package dev.diadem.internal.services.algorithms;

import org.jspecify.annotations.NullMarked;

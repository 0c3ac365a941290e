/** Internal. What the overlay does for its users. Touches routing and what is below it. */
@NullMarked
package dev.diadem.internal.services;

import org.jspecify.annotations.NullMarked;

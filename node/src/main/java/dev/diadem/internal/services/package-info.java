/** Internal. What the overlay does for its users, one package for each. */
@NullMarked
package dev.diadem.internal.services;

import org.jspecify.annotations.NullMarked;

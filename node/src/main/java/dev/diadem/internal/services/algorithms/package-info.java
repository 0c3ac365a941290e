/**
 * Runs algorithms, in lock-step or on the message schedule. It knows none of them in particular.
 */
@NullMarked
package dev.diadem.internal.services.algorithms;

import org.jspecify.annotations.NullMarked;

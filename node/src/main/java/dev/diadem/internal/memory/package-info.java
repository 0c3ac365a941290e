/** The memory budget of a real process. */
@NullMarked
package dev.diadem.internal.memory;

import org.jspecify.annotations.NullMarked;

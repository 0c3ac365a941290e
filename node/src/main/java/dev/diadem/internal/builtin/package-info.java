/** The algorithms of {@code --algorithm}. They use only the public interface, as a user's would. */
@NullMarked
package dev.diadem.internal.builtin;

import org.jspecify.annotations.NullMarked;

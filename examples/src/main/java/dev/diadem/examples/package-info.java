/** Short programs that embed Diadem. The build runs them. */
@NullMarked
package dev.diadem.examples;

import org.jspecify.annotations.NullMarked;

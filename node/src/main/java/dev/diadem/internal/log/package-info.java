/** The one way to the application's log. */
@NullMarked
package dev.diadem.internal.log;

import org.jspecify.annotations.NullMarked;

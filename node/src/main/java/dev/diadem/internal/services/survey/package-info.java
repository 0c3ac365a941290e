/** Internal. Crawls the overlay and compares it with the legal state, for {@code diadem check}. */
@NullMarked
package dev.diadem.internal.services.survey;

import org.jspecify.annotations.NullMarked;

/**
 * Internal. Crawls the overlay and compares it with the legal state. Touches the member list,
 * routing and what is below them.
 */
@NullMarked
package dev.diadem.internal.services.survey;

import org.jspecify.annotations.NullMarked;

/**
 * Internal. Applications' messages, broadcasts and queries. Touches routing and what is below it.
 */
@NullMarked
package dev.diadem.internal.services.messaging;

import org.jspecify.annotations.NullMarked;

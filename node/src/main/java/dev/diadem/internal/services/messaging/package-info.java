/** Internal. Applications' messages, broadcasts and queries. */
@NullMarked
package dev.diadem.internal.services.messaging;

import org.jspecify.annotations.NullMarked;

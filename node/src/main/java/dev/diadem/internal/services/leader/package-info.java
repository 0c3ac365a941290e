/** Internal. Eventual leadership: every peer names the best candidate that it has heard of. */
@NullMarked
package dev.diadem.internal.services.leader;

import org.jspecify.annotations.NullMarked;

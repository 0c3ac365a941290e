/** Internal. Eventual leadership. Touches the topology and what is below it. */
@NullMarked
package dev.diadem.internal.services.leader;

import org.jspecify.annotations.NullMarked;

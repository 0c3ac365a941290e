/**
 * Internal. How a peer finds its cluster, and finds it again: seeds, remembered peers, bootstrap
 * services, {@code diadem join}, and what happens when two processes have one name.
 */
@NullMarked
package dev.diadem.internal.discovery;

import org.jspecify.annotations.NullMarked;

/**
 * Internal. The directory, as soft state. A publisher's own table is the only truth, and the holder
 * of each key in each of the publisher's name prefixes keeps a replica.
 */
@NullMarked
package dev.diadem.internal.services.directory;

import org.jspecify.annotations.NullMarked;

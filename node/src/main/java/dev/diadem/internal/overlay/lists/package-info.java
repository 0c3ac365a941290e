/**
 * The deterministic topologies: a sorted list, and the lists that Corona and Tiara build on it.
 * They implement the interfaces of the package above, and use nothing higher.
 */
@NullMarked
package dev.diadem.internal.overlay.lists;

import org.jspecify.annotations.NullMarked;

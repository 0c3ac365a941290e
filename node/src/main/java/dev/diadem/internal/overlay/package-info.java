/**
 * Internal. This peer's neighbour table and its repair. {@link dev.diadem.internal.overlay.Overlay}
 * holds every reference, {@code NeighborSelection} has the rule, and {@link
 * dev.diadem.internal.overlay.AntiEntropy} finds what the rule has missed.
 */
@NullMarked
package dev.diadem.internal.overlay;

import org.jspecify.annotations.NullMarked;

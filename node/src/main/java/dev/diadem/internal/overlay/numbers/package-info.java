/**
 * The machinery of the overlays that also sort their peers by number, which is the hash of a name:
 * that second list, the cells that it gives, and links by cells or by tiers.
 */
@NullMarked
package dev.diadem.internal.overlay.numbers;

import org.jspecify.annotations.NullMarked;

/**
 * Internal. What the list, Corona and Tiara share: a sorted list, and levels of lists above it that
 * follow from a status which each peer chooses.
 */
@NullMarked
package dev.diadem.internal.overlay.lists;

import org.jspecify.annotations.NullMarked;

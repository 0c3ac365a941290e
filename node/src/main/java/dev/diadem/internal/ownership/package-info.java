/**
 * Internal. Which keys this peer owns, and how that changes hands. Touches the topology and below.
 */
@NullMarked
package dev.diadem.internal.ownership;

import org.jspecify.annotations.NullMarked;

/**
 * Internal. The full member list. Each fact flows one way, outward from the member that it is
 * about, so the list needs no versions.
 */
@NullMarked
package dev.diadem.internal.services.members;

import org.jspecify.annotations.NullMarked;

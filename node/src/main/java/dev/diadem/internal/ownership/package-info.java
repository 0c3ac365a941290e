/** Internal. Which keys this peer owns, and the handshake by which they change hands. */
@NullMarked
package dev.diadem.internal.ownership;

import org.jspecify.annotations.NullMarked;

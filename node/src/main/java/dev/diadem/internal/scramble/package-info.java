/**
 * Internal. Makes a core's state arbitrary. It finds that state by reflection, so no layer lists
 * its fields and none can be forgotten. Start at {@link dev.diadem.internal.scramble.Scrambler}.
 */
@NullMarked
package dev.diadem.internal.scramble;

import org.jspecify.annotations.NullMarked;

/**
 * Self-stabilizing algorithms in which a peer reads its neighbours' states and updates its own.
 * Give one to {@link dev.diadem.PeerBuilder#algorithm(LocalAlgorithm)}.
 */
@NullMarked
package dev.diadem.algorithm;

import org.jspecify.annotations.NullMarked;

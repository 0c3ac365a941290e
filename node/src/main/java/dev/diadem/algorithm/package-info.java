/**
 * Self-stabilizing algorithms. In a {@link dev.diadem.algorithm.LocalAlgorithm} a peer reads its
 * neighbours' states and updates its own. In a {@link dev.diadem.algorithm.MessageAlgorithm} it
 * sends and receives messages. Give either to a {@link dev.diadem.PeerBuilder}.
 */
@NullMarked
package dev.diadem.algorithm;

import org.jspecify.annotations.NullMarked;

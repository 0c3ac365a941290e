package dev.diadem.algorithm;

import java.util.List;
import java.util.random.RandomGenerator;

/**
 * An algorithm on the message schedule. Four times a second each peer takes a step, in which it
 * sees the messages that have arrived and sends others. They go straight to their peers, and may be
 * lost or reordered. So it needs no overlay, and works where links are one-way. If a step throws,
 * it sends nothing, and the peer's state starts again from {@link #initial}.
 *
 * @param <S> one peer's state, which must be immutable
 * @param <M> a message
 */
public non-sealed interface MessageAlgorithm<S, M> extends Algorithm<S> {
  /** The schedule pauses at a peer that knows of more peers than this, itself included. */
  int MAX_PEERS = 32;

  /** How a message is written. One step can send 64 KiB to all peers, and as much to each. */
  Codec<M> codec();

  /** This peer's next state. */
  S step(Tick<S, M> tick);

  /**
   * Any state at all, for chaos tests. Unless this is overridden, a state that is no record is the
   * initial one.
   *
   * @param names of peers that exist and of some that do not
   */
  @SuppressWarnings("unchecked") // It has the class of a state.
  default S arbitrary(RandomGenerator random, List<String> names) {
    S initial = initial(names.get(random.nextInt(names.size())));
    return initial instanceof Record like
        ? (S) Codec.ofRecord(like.getClass()).arbitrary(random, names)
        : initial;
  }
}

package dev.diadem.simulator;

import java.util.List;
import java.util.function.BiConsumer;
import java.util.random.RandomGenerator;

/** Who knows whom at the start. Each is a weakly connected graph over a shuffled list of peers. */
public enum Shape {
  LINE,
  STAR,
  TREE,
  /** A tree with as many further edges, all in random directions. */
  RANDOM;

  <T> void connect(List<T> peers, RandomGenerator random, BiConsumer<T, T> edge) {
    for (int i = 1; i < peers.size(); i++) {
      T peer = peers.get(i);
      switch (this) {
        case LINE -> edge.accept(peer, peers.get(i - 1));
        case STAR -> edge.accept(peer, peers.get(0));
        case TREE -> edge.accept(peer, peers.get(random.nextInt(i)));
        case RANDOM -> {
          T other = peers.get(random.nextInt(i));
          boolean forward = random.nextBoolean();
          edge.accept(forward ? peer : other, forward ? other : peer);
          edge.accept(peers.get(random.nextInt(peers.size())), peer);
        }
      }
    }
  }
}

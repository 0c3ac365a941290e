package dev.diadem.internal.builtin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Tick;
import dev.diadem.internal.wire.Received;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Peers that run an algorithm of the message schedule in exact rounds, from arbitrary states and
 * with arbitrary messages under way. Peers are told apart by their numbers, so names may repeat.
 */
final class Network<S, M> {
  static final int LOST = -1;

  /** How many rounds late a message arrives that is due in this round, or {@link #LOST}. */
  interface Links {
    int delay(int round, int from, int to);
  }

  private record Sent<M>(int from, int to, M message) {}

  final MessageAlgorithm<S, M> algorithm;
  final List<String> names;
  final List<S> states = new ArrayList<>();
  final Set<Integer> crashed = new HashSet<>();
  Links links;
  Arcs contacts;

  /** Who takes a step in a round. */
  IntPredicate moves = peer -> true;

  int round;
  int largestMessage;

  private final RandomGenerator random;
  private final Codec<M> codec;
  private final List<Sent<M>> sent = new ArrayList<>();
  private final TreeMap<Integer, List<Sent<M>>> due = new TreeMap<>();
  private final List<List<Tick.Received<M>>> inboxes = new ArrayList<>();

  Network(MessageAlgorithm<S, M> algorithm, int size, Links links, RandomGenerator random) {
    this(algorithm, IntStream.range(0, size).mapToObj(Graph::name).toList(), links, random);
  }

  Network(
      MessageAlgorithm<S, M> algorithm, List<String> names, Links links, RandomGenerator random) {
    this.algorithm = algorithm;
    this.codec = algorithm.codec();
    this.names = names;
    this.links = links;
    this.random = random;
    List<String> withGhosts = Stream.concat(names.stream(), Stream.of("ghost", "zombie")).toList();
    for (int peer = 0; peer < size(); peer++) {
      states.add(algorithm.arbitrary(random, withGhosts));
      inboxes.add(new ArrayList<>());
      post(peer, any -> true, codec.arbitrary(random, withGhosts));
    }
  }

  int size() {
    return names.size();
  }

  IntStream live() {
    return IntStream.range(0, size()).filter(peer -> !crashed.contains(peer));
  }

  private void post(int from, IntPredicate to, M message) {
    byte[] bytes = codec.encode(message);
    largestMessage = Math.max(largestMessage, bytes.length);
    M decoded = codec.decode(bytes);
    IntStream.range(0, size())
        .filter(peer -> peer != from && to.test(peer))
        .forEach(peer -> sent.add(new Sent<>(from, peer, decoded)));
  }

  /** The sender and the recipient of each message of the last round. */
  List<List<Integer>> traffic() {
    return sent.stream().map(each -> List.of(each.from, each.to)).toList();
  }

  Network<S, M> run(int rounds) {
    for (int i = 0; i < rounds; i++) {
      deliver();
      live().filter(moves).forEach(peer -> states.set(peer, algorithm.step(tick(peer))));
    }
    return this;
  }

  private void deliver() {
    round++;
    for (Sent<M> each : sent) {
      int delay = links.delay(round, each.from, each.to);
      if (delay != LOST && !crashed.contains(each.to)) {
        due.computeIfAbsent(round + delay, unused -> new ArrayList<>()).add(each);
      }
    }
    sent.clear();
    List<Sent<M>> arriving = Objects.requireNonNullElseGet(due.remove(round), ArrayList::new);
    Collections.shuffle(arriving, new Random(random.nextLong()));
    arriving.forEach(
        each -> inboxes.get(each.to).add(new Tick.Received<>(names.get(each.from), each.message)));
  }

  private Tick<S, M> tick(int peer) {
    List<Tick.Received<M>> received = inboxes.set(peer, new ArrayList<>());
    return new Tick<>() {
      @Override
      public String self() {
        return names.get(peer);
      }

      @Override
      public S state() {
        return states.get(peer);
      }

      @Override
      public List<Received<M>> received() {
        return received;
      }

      @Override
      public List<String> peers() {
        return names.stream().filter(name -> !name.equals(self())).toList();
      }

      @Override
      public List<String> contacts() {
        return live().filter(other -> contacts.has(peer, other)).mapToObj(names::get).toList();
      }

      @Override
      public void sendToAll(M message) {
        post(peer, any -> true, message);
      }

      @Override
      public void send(String name, M message) {
        post(peer, other -> names.get(other).equals(name), message);
      }

      @Override
      public RandomGenerator random() {
        return random;
      }
    };
  }

  /** The live peers' values, without repeats. */
  <T> List<T> all(Function<S, T> value) {
    return live().mapToObj(states::get).map(value).distinct().toList();
  }

  /**
   * Runs for {@code bound} rounds, and demands that the condition holds then and for {@code more}.
   * Returns the round from which it has held.
   */
  int holdsAfter(int bound, int more, Predicate<Network<S, M>> legal) {
    int since = 0;
    for (int i = 1; i <= bound + more; i++) {
      since = legal.test(run(1)) ? since : i + 1;
      int now = i;
      assertThat(since)
          .withFailMessage(
              () ->
                  "not legal in round %d, after %d: %s"
                      .formatted(now, bound, size() > 8 ? size() + " peers" : states))
          .isLessThanOrEqualTo(bound);
    }
    return since;
  }

  /** Likewise, but it stops once the condition has held for {@code lasting} rounds. */
  int settlesWithin(int bound, int lasting, Predicate<Network<S, M>> legal) {
    int since = 1;
    for (int i = 1; i < since + lasting; i++) {
      since = legal.test(run(1)) ? since : i + 1;
      assertThat(since)
          .withFailMessage(
              () ->
                  "not settled in %d rounds: %s"
                      .formatted(bound, size() > 8 ? size() + " peers" : states))
          .isLessThanOrEqualTo(bound);
    }
    return since;
  }

  /** A condition: all name one live peer, and the same as in the round before. */
  Predicate<Network<S, M>> keepsOneLeader(Function<S, String> leader) {
    var last = new ArrayList<String>();
    return network -> {
      List<String> now = all(leader);
      boolean same = now.equals(last);
      last.clear();
      last.addAll(now);
      return same
          && now.size() == 1
          && live().mapToObj(names::get).anyMatch(name -> name.equals(now.get(0)));
    };
  }
}

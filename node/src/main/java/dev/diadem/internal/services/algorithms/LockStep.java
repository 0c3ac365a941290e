package dev.diadem.internal.services.algorithms;

import com.google.protobuf.ByteString;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.Scramblable;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.services.algorithms.Sandbox.Value;
import dev.diadem.proto.Message;
import dev.diadem.proto.Round;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gives one algorithm synchronous rounds. A peer publishes its round with its last two states, and
 * steps once every neighbour is in that round or the next, so all read the states of the same
 * round. A peer that finds a neighbour further behind drops back to it. The least round thus wins,
 * and no corrupt number can outlast that, however large.
 */
public final class LockStep<S> implements Scramblable {
  /** Rounds stay quick for this many after a change, which the news of it also travels as hops. */
  private static final int HURRY_ROUNDS = 64;

  private static final long QUICK = 40 * Env.MILLISECOND;
  private static final long SLOW = Env.SECOND;

  /** A neighbour that runs the algorithm repeats itself at least this often. */
  private static final long REFRESH = 1500 * Env.MILLISECOND;

  private static final long LEASE = 4 * REFRESH;

  /** What a peer has published. */
  private record Stand<S>(int round, int hurry, Value<S> now, Value<S> before) {}

  private record Heard<S>(Stand<S> stand, long at) {}

  private final AlgorithmContext surroundings;
  private final Env env;
  private final Sandbox<S> sandbox;
  private final Resets<S> resets;
  private final Map<PeerRef, Heard<S>> heard = new LinkedHashMap<>();
  private final Deadline quick;
  private final Deadline slow;
  private final Deadline refresh;
  private Stand<S> own;

  /** Who was read in the last step. */
  private List<String> neighbors = List.of();

  LockStep(AlgorithmContext surroundings, LocalAlgorithm<S> algorithm) {
    this.surroundings = surroundings;
    this.env = surroundings.env();
    this.sandbox = new Sandbox<>(env, algorithm);
    this.resets = new Resets<>(env, algorithm);
    this.quick = Deadline.elastic(env, QUICK);
    this.slow = new Deadline(env, SLOW);
    this.refresh = new Deadline(env, REFRESH);
    Value<S> initial = sandbox.initial();
    this.own = new Stand<>(0, HURRY_ROUNDS, initial, initial);
    surroundings
        .overlay()
        .listen(
            new Overlay.Listener() {
              @Override
              public void changed(NeighborTable before, NeighborTable after) {
                heard.keySet().removeIf(peer -> !after.contains(peer));
                refresh.hasten(QUICK);
                hurry();
              }
            });
  }

  public LocalAlgorithm<S> algorithm() {
    return sandbox.algorithm();
  }

  public S state() {
    return own.now.state();
  }

  /** The present state, to be described on any thread. That may throw anything. */
  public Supplier<Object> description() {
    S state = state();
    return () -> algorithm().describe(state);
  }

  /** No result within reach has changed lately, as far as the neighbours have said. */
  public boolean stable() {
    return urgency() == 0;
  }

  public void reset(Reply<Boolean> reply) {
    resets.request(reply);
    hurry();
  }

  private void hurry() {
    own = new Stand<>(own.round, HURRY_ROUNDS, own.now, own.before);
  }

  void hear(PeerRef from, Round round) {
    if (!surroundings.overlay().table().contains(from)) {
      return;
    }
    Heard<S> last = heard.get(from);
    Value<S> before = read(round.getBefore(), last == null ? null : last.stand.now, from);
    var stand =
        new Stand<>(
            round.getNumber(), round.getFastRounds(), read(round.getState(), before, from), before);
    if (heard.isEmpty() && stand.round > own.round) {
      // A newcomer takes the cluster's round, so that it need not drag everybody back to its own.
      moveTo(stand.round);
    }
    heard.put(from, new Heard<>(stand, env.now()));
    if (last == null) {
      hurry();
      tell(from);
    }
  }

  private Value<S> read(ByteString bytes, @Nullable Value<S> likely, PeerRef from) {
    return likely != null && likely.bytes().equals(bytes)
        ? likely
        : sandbox.read(bytes, from.name());
  }

  void advance() {
    if (refresh.fire()) {
      heard
          .entrySet()
          .removeIf(
              entry ->
                  env.since(entry.getValue().at) > LEASE + env.strain().allowance()
                      || !surroundings.overlay().table().contains(entry.getKey()));
      surroundings.overlay().neighbors().stream()
          .filter(
              peer ->
                  (!heard.containsKey(peer) || slow.remaining() == 0)
                      && surroundings.links().idle(peer))
          .forEach(this::tell);
      resets.expire();
    }
    long least = own.round;
    long most = own.round;
    for (Heard<S> neighbor : heard.values()) {
      least = Math.min(least, neighbor.stand.round);
      most = Math.max(most, neighbor.stand.round);
    }
    if (least < own.round - 1L) {
      moveTo((int) least);
    } else if (least == own.round
        && most <= own.round + 1L
        && (urgency() > 0 ? quick : slow).due()) {
      step();
    }
  }

  private int urgency() {
    int most = own.hurry;
    for (Heard<S> neighbor : heard.values()) {
      most = Math.max(most, neighbor.stand.hurry);
    }
    return Math.max(0, Math.min(most, HURRY_ROUNDS));
  }

  private void moveTo(int round) {
    publish(new Stand<>(round, HURRY_ROUNDS, own.now, own.now));
  }

  /** After the largest round comes the least, to which all others then drop. */
  private void step() {
    String self = env.name().toString();
    var states = new HashMap<String, S>(Map.of(self, state()));
    var names = new ArrayList<String>();
    for (PeerRef peer : surroundings.overlay().neighbors()) {
      Heard<S> neighbor = heard.get(peer);
      if (neighbor != null) {
        names.add(peer.name().toString());
        states.put(
            peer.name().toString(),
            (neighbor.stand.round == own.round ? neighbor.stand.now : neighbor.stand.before)
                .state());
      }
    }
    var view = new RoundView<>(surroundings, self, List.copyOf(names), states);
    Value<S> next = sandbox.step(() -> resets.step(view));
    boolean quiet = names.equals(neighbors) && sandbox.isQuiet(own.now, next);
    neighbors = view.neighbors();
    env.count(Count.ALGORITHM_ROUNDS);
    quick.restart();
    slow.restart();
    publish(
        new Stand<>(
            own.round + 1, quiet ? Math.max(0, urgency() - 1) : HURRY_ROUNDS, next, own.now));
  }

  private void publish(Stand<S> stand) {
    own = stand;
    heard.keySet().forEach(this::tell);
  }

  private void tell(PeerRef peer) {
    var round =
        Round.newBuilder()
            .setAlgorithm(algorithm().name())
            .setNumber(own.round)
            .setFastRounds(own.hurry)
            .setState(own.now.bytes())
            .setBefore(own.before.bytes());
    surroundings.links().send(peer, Message.newBuilder().setRound(round));
  }

  private Stand<S> ghost(ArbitraryState chaos) {
    return new Stand<>(
        chaos.flip() ? own.round + chaos.upTo(4) - 2 : chaos.anyInt(),
        chaos.anyInt(),
        sandbox.ghost(chaos),
        sandbox.ghost(chaos));
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    own = ghost(chaos);
    chaos.mangle(heard, chaos::ref, unused -> new Heard<>(ghost(chaos), chaos.time()));
    neighbors = chaos.flip() ? neighbors : List.of(chaos.name().toString());
    chaos.scramble(resets, quick, slow, refresh);
  }
}

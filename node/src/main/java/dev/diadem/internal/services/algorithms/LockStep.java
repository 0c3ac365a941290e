package dev.diadem.internal.services.algorithms;

import com.google.protobuf.ByteString;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.OneNeighborAlgorithm;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.EntryFactory;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.services.algorithms.Sandbox.Value;
import dev.diadem.proto.Message;
import dev.diadem.proto.Round;
import dev.diadem.proto.StateReply;
import dev.diadem.proto.StateRequest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;

/**
 * Gives one algorithm synchronous rounds. A peer publishes its round with its last two states, and
 * steps once every neighbour is in that round or the next, so all read the states of the same
 * round. A peer that finds a neighbour further behind drops back to it. The least round thus wins,
 * and no corrupt number can outlast that, however large.
 *
 * <p>For a {@link OneNeighborAlgorithm} that is done only with the neighbours that take no {@link
 * StateRequests}, which are those of the release 46989d7.
 */
public final class LockStep<S> extends OverlayComponent implements Schedule {
  /** Rounds stay quick for this many after a change, which the news of it also travels as hops. */
  private static final int FAST_ROUNDS = 64;

  private static final long QUICK = 40 * Env.MILLISECOND;
  private static final long SLOW = Env.SECOND;

  /** A neighbour that runs the algorithm repeats itself at least this often. */
  private static final long REFRESH = 1500 * Env.MILLISECOND;

  private static final long LEASE = 4 * REFRESH;

  /** What a peer has published. */
  private record RoundState<S>(int round, int fastRounds, Value<S> now, Value<S> before) {}

  private record Heard<S>(RoundState<S> published, long at) {}

  private final AlgorithmContext context;
  private final Sandbox<S> sandbox;
  private final Resets<S> resets;
  private final StateRequests requests;
  private final Map<PeerRef, Heard<S>> heard = new LinkedHashMap<>();
  private final Deadline quick;
  private final Deadline slow;
  private final Deadline refresh;
  private RoundState<S> own;

  /** For how many rounds the neighbours that take requests stay quick, by what we told them. */
  private int announcedRounds;

  /** Who was read in the last step. */
  private List<String> neighbors = List.of();

  LockStep(AlgorithmContext context, LocalAlgorithm<S> algorithm) {
    super(context.overlay());
    this.context = context;
    this.sandbox = new Sandbox<>(env, algorithm);
    this.resets = new Resets<>(env, algorithm);
    this.requests = new StateRequests(overlay, algorithm.name());
    this.quick = Deadline.adaptive(env, QUICK);
    this.slow = new Deadline(env, SLOW);
    this.refresh = new Deadline(env, REFRESH);
    Value<S> initial = sandbox.initial();
    this.own = new RoundState<>(0, FAST_ROUNDS, initial, initial);
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    heard.keySet().removeIf(peer -> !after.contains(peer));
    requests.keep(after::contains);
    refresh.shortenTo(QUICK);
    speedUp();
  }

  @Override
  public LocalAlgorithm<S> algorithm() {
    return sandbox.algorithm();
  }

  public S state() {
    return own.now.state();
  }

  @Override
  public Result result() {
    S state = state();
    return new Result(state, () -> algorithm().describe(state), stable(), null);
  }

  /** No result within reach has changed lately, as far as the neighbours have said. */
  public boolean stable() {
    return fastRoundsLeft() == 0;
  }

  public void reset(Reply<Boolean> reply) {
    resets.request(reply);
    speedUp();
  }

  private void speedUp() {
    own = new RoundState<>(own.round, FAST_ROUNDS, own.now, own.before);
  }

  void hear(PeerRef from, Round round) {
    if (!overlay.table().contains(from)) {
      return;
    }
    if (round.getTakesRequests() && readsOneNeighbor()) {
      var unused = hearTaker(from, round.getFastRounds());
      requests.announce(from, fastRoundsLeft());
      return;
    }
    requests.removeTaker(from);
    Heard<S> last = heard.get(from);
    Value<S> before = sandbox.read(round.getBefore(), from.name());
    Value<S> now =
        round.getState().equals(before.bytes())
            ? before
            : sandbox.read(round.getState(), from.name());
    var published = new RoundState<>(round.getNumber(), round.getFastRounds(), now, before);
    if (heard.isEmpty() && published.round > own.round) {
      // A newcomer takes the cluster's round, so that it need not drag everybody back to its own.
      moveTo(published.round);
    }
    heard.put(from, new Heard<>(published, env.now()));
    if (last == null) {
      speedUp();
      tell(from);
    }
  }

  private boolean readsOneNeighbor() {
    return algorithm() instanceof OneNeighborAlgorithm;
  }

  void onRequest(PeerRef from, StateRequest request) {
    if (hearTaker(from, request.getFastRounds())) {
      requests.answer(from, request, fastRoundsLeft(), own.now.bytes());
    }
  }

  void onReply(PeerRef from, StateReply reply) {
    if (hearTaker(from, reply.getFastRounds())) {
      requests.onReply(from, reply);
    }
  }

  /** Says whether it is a neighbour. News of a change loses a round at each hop, so it dies out. */
  private boolean hearTaker(PeerRef from, int fastRounds) {
    if (!readsOneNeighbor() || !overlay.table().contains(from)) {
      return false;
    }
    heard.remove(from);
    if (requests.addTaker(from)) {
      speedUp();
      requests.announce(from, FAST_ROUNDS);
    } else if (fastRounds > fastRoundsLeft() + 1) {
      own = new RoundState<>(own.round, Math.min(fastRounds, FAST_ROUNDS) - 1, own.now, own.before);
    }
    return true;
  }

  @Override
  public void advance() {
    if (refresh.wakeWhenDue().restartIfDue()) {
      long lease = LEASE + overlay.neighbors().stream().mapToLong(paths::allowance).max().orElse(0);
      heard.values().removeIf(neighbor -> env.since(neighbor.at) > lease);
      heard.keySet().retainAll(overlay.neighbors());
      requests.keep(
          peer -> readsOneNeighbor() && overlay.table().contains(peer) && !heard.containsKey(peer));
      overlay.neighbors().stream()
          .filter(peer -> !requests.isTaker(peer))
          .filter(peer -> (!heard.containsKey(peer) || slow.isDue()) && links.idle(peer))
          .forEach(this::tell);
      resets.expire();
    }
    long least = own.round;
    long most = own.round;
    for (Heard<S> neighbor : heard.values()) {
      least = Math.min(least, neighbor.published.round);
      most = Math.max(most, neighbor.published.round);
    }
    if (least < own.round - 1L) {
      moveTo((int) least);
    } else if (least == own.round
        && most <= own.round + 1L
        && (fastRoundsLeft() > 0 ? quick : slow).wakeWhenDue().isDue()) {
      stepOnceAnswered();
    }
    announceChange();
  }

  /** A neighbour that takes requests would otherwise hear of it only when one of us asks. */
  private void announceChange() {
    int left = fastRoundsLeft();
    if (left > announcedRounds + FAST_ROUNDS / 2) {
      requests.announceToAll(left);
      announcedRounds = left;
    }
  }

  private int fastRoundsLeft() {
    int most = own.fastRounds;
    for (Heard<S> neighbor : heard.values()) {
      most = Math.max(most, neighbor.published.fastRounds);
    }
    return Math.max(0, Math.min(most, FAST_ROUNDS));
  }

  private void moveTo(int round) {
    publish(new RoundState<>(round, FAST_ROUNDS, own.now, own.now));
  }

  private void stepOnceAnswered() {
    String self = env.name().toString();
    var states = new HashMap<String, S>(Map.of(self, state()));
    var names = new ArrayList<String>();
    for (PeerRef peer : overlay.neighbors()) {
      Heard<S> neighbor = heard.get(peer);
      if (neighbor != null) {
        RoundState<S> theirs = neighbor.published;
        Value<S> ofOurRound = theirs.round == own.round ? theirs.now : theirs.before;
        states.put(peer.name().toString(), ofOurRound.state());
      }
      if (neighbor != null || (readsOneNeighbor() && requests.isTaker(peer))) {
        names.add(peer.name().toString());
      }
    }
    var view = new RoundView<>(context, self, List.copyOf(names), states);
    String read = sandbox.neighborToRead(view);
    PeerRef asked =
        read == null || states.containsKey(read) ? null : overlay.table().named(Key.of(read));
    if (asked != null) {
      ByteString answer = requests.stateOf(asked, fastRoundsLeft(), LEASE);
      if (answer == null) {
        return;
      }
      states.put(read, sandbox.read(answer, asked.name()).state());
    }
    step(view);
  }

  /** After the largest round comes the least, to which all others then drop. */
  private void step(RoundView<S> view) {
    Value<S> next = sandbox.step(() -> resets.step(view));
    boolean quiet = view.neighbors().equals(neighbors) && sandbox.isQuiet(own.now, next);
    neighbors = view.neighbors();
    env.count(Count.ALGORITHM_ROUNDS);
    announcedRounds = Math.max(0, Math.min(announcedRounds, FAST_ROUNDS) - 1);
    quick.restart();
    slow.restart();
    publish(
        new RoundState<>(
            own.round + 1, quiet ? Math.max(0, fastRoundsLeft() - 1) : FAST_ROUNDS, next, own.now));
  }

  private void publish(RoundState<S> published) {
    own = published;
    heard.keySet().forEach(this::tell);
  }

  private void tell(PeerRef peer) {
    var round =
        Round.newBuilder()
            .setAlgorithm(algorithm().name())
            .setNumber(own.round)
            .setFastRounds(own.fastRounds)
            .setState(own.now.bytes())
            .setBefore(own.before.bytes())
            .setTakesRequests(readsOneNeighbor());
    links.send(peer, Message.newBuilder().setRound(round));
  }

  /** Only the algorithm's codec knows what its states are. They may name any of these peers. */
  @EntryFactory
  S arbitraryState(RandomGenerator random, List<Name> others) {
    return sandbox.arbitrary(random, others);
  }
}

package dev.diadem.simulator.history;

import com.google.protobuf.ByteString;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.services.members.Placement;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** The application on every peer. It makes calls, takes each message, and replies to each query. */
final class Workload {
  private static final List<Call.Kind> KINDS = List.of(Call.Kind.values());

  private static final Set<Call.Kind> BATCHED =
      Set.of(Call.Kind.SEND, Call.Kind.SEND_TO_PEER, Call.Kind.BROADCAST);
  private static final String BURST = "burst";
  private static final int BURST_BYTES = Integer.BYTES + Long.BYTES;
  private static final int LARGEST_BURST = 5;
  private static final int STREAM_CALLS = 7;
  private static final long STREAM_GAP = 40 * Env.MILLISECOND;

  private final Simulation cluster;
  private final CallJudge judge;

  /** Makes a call of its own with each of ours. */
  private final Consumer<RandomGenerator> alongside;

  Workload(Simulation cluster, CallJudge judge, Consumer<RandomGenerator> alongside) {
    this.alongside = alongside;
    this.cluster = cluster;
    this.judge = judge;
    cluster.onStart(peer -> peer.onDelivery(delivery -> take(peer, delivery)));
  }

  /** What a peer replies, which no other peer or call could. */
  static ByteString replyOf(SimPeer peer, int call) {
    return ByteString.copyFromUtf8(peer.ref().id() + "/" + call);
  }

  /** Now and then a listener is missing, behind, or slow enough for the sender to repeat itself. */
  private Delivery.Reception take(SimPeer peer, Delivery delivery) {
    int number = numberOf(delivery);
    if (number < 0) {
      return Delivery.Reception.NO_LISTENER;
    }
    int odds = Math.floorMod(Digests.mix(number, peer.ref().id()), 16);
    Call call = judge.call(number);
    // For a broadcast, a peer with no listener counts as reached, which the history could not tell
    // from a miss.
    if (call.sends() ? odds < 2 : odds == 1 && number % 8 == 0) {
      call.refused = true;
      return odds == 0 ? Delivery.Reception.NO_LISTENER : Delivery.Reception.FULL;
    }
    judge.onDelivery(number, peer);
    peer.runAfter(
        odds == 2 ? 700 * Env.MILLISECOND : Env.MILLISECOND,
        () -> {
          call.confirmed.add(peer);
          if (delivery.query()) {
            peer.core().messaging.reply(delivery.id(), replyOf(peer, number));
          } else {
            peer.core().messaging.receiver.confirm(delivery.id());
          }
        });
    return Delivery.Reception.QUEUED;
  }

  /** Books calls at random times between two, at this mean rate. */
  void book(long from, long until, double perSecond, RandomGenerator random) {
    for (long at = from;
        perSecond > 0
            && (at += (long) (random.nextExponential() / perSecond * Env.SECOND)) < until; ) {
      long seed = random.nextLong();
      cluster.scheduler().at(at, () -> callAtRandom(new SplittableRandom(seed), until));
      cluster.scheduler().at(at, () -> alongside.accept(new SplittableRandom(~seed)));
    }
  }

  /** Whether or not it has joined. */
  static boolean canCall(SimPeer peer) {
    return !peer.paused() && !peer.core().env().leaving();
  }

  private void callAtRandom(RandomGenerator random, long until) {
    List<SimPeer> able = cluster.peers().stream().filter(Workload::canCall).toList();
    if (!able.isEmpty()) {
      Call.Kind kind = KINDS.get(random.nextInt(KINDS.size()));
      SimPeer caller = able.get(random.nextInt(able.size()));
      Call first = call(caller, kind, random);
      if (BATCHED.contains(kind) && random.nextInt(4) == 0) {
        // The first call brings the lease that the burst may use.
        int size = random.nextInt(2, LARGEST_BURST + 1);
        long at = Math.min(until, cluster.scheduler().now() + random.nextLong(Env.SECOND));
        if (kind == Call.Kind.BROADCAST && random.nextInt(3) == 0) {
          bookStream(caller, first.names, at, until);
        } else {
          cluster.scheduler().at(at, () -> burst(caller, kind, first.names, size));
        }
      }
    }
  }

  /** Broadcasts that follow each other closely come to take shortcuts past the overlay. */
  private void bookStream(SimPeer caller, Interval names, long from, long until) {
    for (int i = 0; i < STREAM_CALLS; i++) {
      long at = Math.min(until, from + i * STREAM_GAP);
      cluster.scheduler().at(at, () -> burst(caller, Call.Kind.BROADCAST, names, 1));
    }
  }

  Call call(SimPeer caller, Call.Kind kind, RandomGenerator random) {
    Call call = judge.begin(kind, caller, names(kind, random));
    ByteString payload =
        ByteString.copyFrom(new byte[random.nextInt(16) == 0 ? random.nextInt(8000) : 10]);
    caller.command(core -> make(core, call, Integer.toString(call.number), payload));
    return call;
  }

  /** Calls that are alike and come in one step can share a message. */
  private void burst(SimPeer caller, Call.Kind kind, Interval names, int size) {
    if (!caller.running() || !canCall(caller)) {
      return;
    }
    List<Call> calls = Stream.generate(() -> judge.begin(kind, caller, names)).limit(size).toList();
    caller.command(core -> calls.forEach(call -> make(core, call, BURST, payloadOf(call.number))));
  }

  /** With a checksum, so that scrambling cannot turn it into that of another call. */
  private static ByteString payloadOf(int number) {
    return ByteString.copyFrom(
        ByteBuffer.allocate(BURST_BYTES).putInt(number).putLong(Digests.mix(1, number)).flip());
  }

  /** Of the call that a delivery belongs to, or -1 if scrambling has made it up. */
  private static int numberOf(Delivery delivery) {
    ByteString payload = delivery.payload();
    if (delivery.topic().equals(BURST) && payload.size() == BURST_BYTES) {
      int number = payload.asReadOnlyByteBuffer().getInt();
      return payload.equals(payloadOf(number)) ? number : -1;
    }
    return delivery.topic().matches("[0-9]+") ? Integer.parseInt(delivery.topic()) : -1;
  }

  private void make(Core core, Call call, String topic, ByteString payload) {
    Key key = call.names.from();
    switch (call.kind) {
      case LOOKUP ->
          core.router.lookup(key, judge.reply(call, route -> call.owner = route.owner()));
      case SEND, SEND_TO_PEER ->
          core.messaging.send(
              key,
              call.kind == Call.Kind.SEND
                  ? Messaging.Recipient.OWNER
                  : Messaging.Recipient.NAMED_PEER,
              topic,
              payload,
              call.limit(),
              judge.reply(call, owner -> judge.onSent(call, owner)));
      case BROADCAST ->
          core.messaging.broadcast(call.names, topic, payload, call.limit(), gathered(call));
      case QUERY ->
          core.messaging.query(
              call.names, topic, payload, TimeLimit.DEFAULT.nanos(), gathered(call));
      case RANGE -> core.messaging.range(call.names, call.limit(), gathered(call));
      case PLACE ->
          judge
              .<List<Profile>>reply(call, placed -> judge.onPlaced(call, placed))
              .succeed(Placement.of(key, 2, Interval.ALL, core.members.alive()));
    }
  }

  private Reply<FanOutResult> gathered(Call call) {
    return judge.reply(call, result -> judge.onGathered(call, result));
  }

  private Interval names(Call.Kind kind, RandomGenerator random) {
    Key one = key(random);
    Key other = key(random);
    return switch (kind) {
      case LOOKUP, SEND -> new Interval(one, null);
      case SEND_TO_PEER -> Interval.of(anyName(random));
      case PLACE -> new Interval(Key.of("key" + random.nextInt(2)), null);
      case BROADCAST, QUERY, RANGE ->
          random.nextBoolean()
              ? Interval.ALL
              : one.isBefore(other) ? new Interval(one, other) : new Interval(one, null);
    };
  }

  /** A key at a peer's name is the one most likely to be changing hands. */
  private Key key(RandomGenerator random) {
    return random.nextBoolean()
        ? anyName(random)
        : Key.of(String.valueOf((char) ('a' - 1 + random.nextInt(28))));
  }

  private Name anyName(RandomGenerator random) {
    List<SimPeer> peers = cluster.peers();
    return peers.isEmpty() ? Name.of("nobody") : peers.get(random.nextInt(peers.size())).name();
  }
}

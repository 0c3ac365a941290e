package dev.diadem.simulator.history;

import com.google.protobuf.ByteString;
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
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/** The application on every peer. It makes calls, takes each message, and replies to each query. */
final class Workload {
  private static final List<Call.Kind> KINDS = List.of(Call.Kind.values());

  private final Simulation cluster;
  private final CallJudge judge;

  Workload(Simulation cluster, CallJudge judge) {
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
    if (!delivery.topic().matches("[0-9]+")) {
      // Scrambling has made it up.
      return Delivery.Reception.NO_LISTENER;
    }
    int number = Integer.parseInt(delivery.topic());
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
      cluster.scheduler().at(at, () -> callAtRandom(new SplittableRandom(seed)));
    }
  }

  /** Any peer that can may call, whether or not it has joined. */
  private void callAtRandom(RandomGenerator random) {
    List<SimPeer> able =
        cluster.peers().stream()
            .filter(peer -> !peer.paused() && !peer.core().env().leaving())
            .toList();
    if (!able.isEmpty()) {
      Call.Kind kind = KINDS.get(random.nextInt(KINDS.size()));
      call(able.get(random.nextInt(able.size())), kind, random);
    }
  }

  Call call(SimPeer caller, Call.Kind kind, RandomGenerator random) {
    Call call = judge.begin(kind, caller, names(kind, random));
    String topic = Integer.toString(call.number);
    ByteString payload =
        ByteString.copyFrom(new byte[random.nextInt(16) == 0 ? random.nextInt(8000) : 10]);
    Key key = call.names.from();
    caller.command(
        core -> {
          switch (kind) {
            case LOOKUP ->
                core.router.lookup(key, judge.reply(call, route -> call.owner = route.owner()));
            case SEND, SEND_TO_PEER ->
                core.messaging.send(
                    key,
                    kind == Call.Kind.SEND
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
        });
    return call;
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

package dev.diadem.simulator;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.services.messaging.Messaging;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Uses a cluster that has healed. A link that is stuck, or a subscription that is wrong, leaves it
 * legal for as long as nothing changes.
 */
public final class ServiceCheck {
  /** Every peer of a small cluster takes part, and a sample of a large one. */
  private static final int MOST_CALLERS = 6;

  private static final ByteString PAYLOAD = ByteString.copyFrom(new byte[5000]);

  private ServiceCheck() {}

  record Calls(List<Pending<FanOutResult>> broadcasts, List<Pending<Profile>> sends) {}

  /** Some peers change their tags, broadcast, and send to another. */
  static Calls startCalls(Simulation cluster) {
    return startCalls(cluster, MOST_CALLERS);
  }

  private static Calls startCalls(Simulation cluster, int mostCallers) {
    for (SimPeer peer : cluster.peers()) {
      peer.onDelivery(
          delivery -> {
            peer.soon(core -> core.messaging.receiver.confirm(delivery.id()));
            return Delivery.Reception.QUEUED;
          });
    }
    var calls = new Calls(new ArrayList<>(), new ArrayList<>());
    List<SimPeer> order = cluster.shuffled(cluster.peers());
    for (int i = 0; i < Math.min(mostCallers, order.size()); i++) {
      SimPeer caller = order.get(i);
      Name other = order.get((i + 1) % order.size()).name();
      caller.command(core -> core.setTags(Map.of("at", cluster.now().toString())));
      calls.broadcasts.add(
          Pending.ask(
              caller,
              (core, reply) ->
                  core.messaging.broadcast(
                      Interval.ALL, "", ByteString.EMPTY, TimeLimit.DEFAULT, reply)));
      calls.sends.add(
          Pending.ask(
              caller,
              (core, reply) ->
                  core.messaging.send(
                      other,
                      Messaging.Recipient.NAMED_PEER,
                      "",
                      PAYLOAD,
                      TimeLimit.DEFAULT,
                      reply)));
    }
    return calls;
  }

  /** Every peer does so. Counts the sends that fail and the broadcasts that miss a peer. */
  public static long failedCalls(Simulation cluster) {
    Calls calls = startCalls(cluster, Integer.MAX_VALUE);
    return calls.sends.stream().filter(send -> send.in(cluster) == null).count()
        + calls.broadcasts.stream()
            .filter(broadcast -> !reachedAll(broadcast.in(cluster), cluster))
            .count();
  }

  private static boolean reachedAll(@Nullable FanOutResult result, Simulation cluster) {
    return result != null && result.complete() && result.reached() == cluster.peers().size();
  }

  /** What did not work, or null. */
  public static @Nullable String flaw(Simulation cluster, Duration limit) {
    Calls calls = startCalls(cluster);
    for (Pending<FanOutResult> broadcast : calls.broadcasts) {
      FanOutResult result = broadcast.in(cluster);
      if (!reachedAll(result, cluster)) {
        return "once healed, a broadcast gave " + (result == null ? broadcast.failure() : result);
      }
    }
    for (Pending<Profile> send : calls.sends) {
      if (send.in(cluster) == null) {
        return "once healed, a send failed: " + send.failure();
      }
    }
    return cluster.runUntilLegal(limit).isPresent()
        ? null
        : "once healed, a change of tags left it illegal: " + Referee.flaw(cluster);
  }
}

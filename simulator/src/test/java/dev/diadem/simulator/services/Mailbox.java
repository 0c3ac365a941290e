package dev.diadem.simulator.services;

import com.google.protobuf.ByteString;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * An application on every peer of a cluster. It takes each message and answers each query with its
 * name.
 */
public final class Mailbox {
  private final Map<String, List<Name>> receivers = new HashMap<>();

  public Mailbox(Simulation cluster) {
    for (SimPeer peer : cluster.peers()) {
      peer.onDelivery(
          delivery -> {
            receivers
                .computeIfAbsent(delivery.topic(), unused -> new ArrayList<>())
                .add(peer.name());
            Consumer<Core> answer =
                delivery.query()
                    ? core -> core.messaging.reply(delivery.id(), peer.name().bytes())
                    : core -> core.messaging.receiver.confirm(delivery.id());
            peer.soon(answer);
            return Delivery.Reception.QUEUED;
          });
    }
  }

  /** Who got something with this topic, once for each time. */
  public List<Name> of(String topic) {
    return receivers.getOrDefault(topic, List.of());
  }

  public static Pending<FanOutResult> broadcast(SimPeer sender, String prefix, String topic) {
    return Pending.ask(
        sender,
        (core, reply) ->
            core.messaging.broadcast(
                Interval.ofPrefix(prefix), topic, ByteString.EMPTY, TimeLimit.DEFAULT, reply));
  }

  static Pending<FanOutResult> query(SimPeer sender, String topic) {
    return Pending.ask(
        sender,
        (core, reply) ->
            core.messaging.query(Interval.ALL, topic, ByteString.EMPTY, 8 * Env.SECOND, reply));
  }

  public static Pending<Profile> send(
      SimPeer sender, String key, Messaging.Recipient recipient, String topic, int size) {
    return Pending.ask(
        sender,
        (core, reply) ->
            core.messaging.send(
                Key.of(key),
                recipient,
                topic,
                ByteString.copyFrom(new byte[size]),
                TimeLimit.DEFAULT,
                reply));
  }
}

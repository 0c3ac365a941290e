package dev.diadem.internal.services.algorithms;

import com.google.protobuf.ByteString;
import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.Tick;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.wire.Received;
import dev.diadem.proto.ScheduledBatch;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.random.RandomGenerator;

/** One step on the message schedule. It keeps what the step sends, until that has ended well. */
final class TickView<S, M> implements Tick<S, M> {
  private final Env env;
  private final Codec<M> codec;
  private final SchedulePeers.Snapshot known;
  private final S state;
  private final List<Received<M>> received;
  private final Map<List<Address>, ScheduledBatch.Builder> sent = new LinkedHashMap<>();

  TickView(
      Env env, Codec<M> codec, SchedulePeers.Snapshot known, S state, List<Received<M>> received) {
    this.env = env;
    this.codec = codec;
    this.known = known;
    this.state = state;
    this.received = received;
  }

  @Override
  public String self() {
    return env.name().toString();
  }

  @Override
  public S state() {
    return state;
  }

  @Override
  public List<Received<M>> received() {
    return received;
  }

  @Override
  public List<String> peers() {
    return List.copyOf(known.byName().keySet());
  }

  @Override
  public List<String> contacts() {
    return known.contacts();
  }

  @Override
  public void sendToAll(M message) {
    add(known.all(), message);
  }

  @Override
  public void send(String peer, M message) {
    Address address = known.byName().get(peer);
    if (address != null) {
      add(List.of(address), message);
    }
  }

  private void add(List<Address> addresses, M message) {
    ByteString bytes = ByteString.copyFrom(codec.encode(message));
    sent.computeIfAbsent(addresses, unused -> ScheduledBatch.newBuilder()).addMessages(bytes);
  }

  @Override
  public RandomGenerator random() {
    return env.random();
  }

  void forgetSends() {
    sent.clear();
  }

  void forEachBatch(BiConsumer<List<Address>, ScheduledBatch> sender) {
    sent.forEach((addresses, batch) -> sender.accept(addresses, batch.build()));
  }
}

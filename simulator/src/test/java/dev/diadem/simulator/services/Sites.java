package dev.diadem.simulator.services;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.TopologyType;
import dev.diadem.View;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Listing;
import dev.diadem.internal.services.directory.Found;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.List;
import java.util.stream.IntStream;

/** A cluster whose names are in three sites, and its directory as the tests call it. */
final class Sites {
  static final List<String> PREFIXES = List.of("eu/paris/", "eu/rome/", "us/");

  final Simulation cluster;

  Sites(long seed, TopologyType topology, View view, int peersASite) {
    cluster =
        Simulation.seeded(seed)
            .tuned(new Setting(topology).tuning(draft -> draft.localView = view == View.LOCAL));
    SimPeer first = cluster.start("eu/paris/0");
    for (int i = 1; i < PREFIXES.size() * peersASite; i++) {
      cluster.start(PREFIXES.get(i % 3) + i / 3, first);
    }
    cluster.stabilize();
  }

  /** For peers that the test has started itself. */
  Sites(Simulation cluster) {
    this.cluster = cluster;
  }

  SimPeer peer(String name) {
    return in(name).stream()
        .filter(peer -> peer.name().equals(Name.of(name)))
        .findFirst()
        .orElseThrow();
  }

  List<SimPeer> in(String prefix) {
    return cluster.sortedPeers().stream()
        .filter(peer -> peer.name().toString().startsWith(prefix))
        .toList();
  }

  /** By the definition, and not by the product's code. */
  SimPeer holderOf(String key, String prefix) {
    long hash = Digests.sha256(key.getBytes(UTF_8));
    return in(prefix).stream()
        .min(
            (one, other) ->
                Long.compareUnsigned(one.name().bits() ^ hash, other.name().bits() ^ hash))
        .orElseThrow();
  }

  static Pending<Key> startPublishing(SimPeer peer, String key, String value) {
    return Pending.ask(
        peer,
        (core, reply) ->
            core.directory.publish(Key.of(key), ByteString.copyFromUtf8(value), reply));
  }

  void publish(SimPeer peer, String key, String value) {
    succeed(startPublishing(peer, key, value));
  }

  /** So many keys that start with this text, each with itself as its value. */
  void publishMany(SimPeer peer, String start, int count) {
    for (int from = 0; from < count; from += 4000) {
      IntStream.range(from, Math.min(count, from + 4000))
          .mapToObj(i -> startPublishing(peer, start + i, start + i))
          .toList()
          .forEach(this::succeed);
    }
  }

  void withdraw(SimPeer peer, String key) {
    succeed(Pending.<Key>ask(peer, (core, reply) -> core.directory.withdraw(Key.of(key), reply)));
  }

  <T> T succeed(Pending<T> call) {
    T result = call.in(cluster);
    assertThat(call.failure()).isNull();
    return result;
  }

  static Pending<Found> startFinding(SimPeer asker, String key) {
    return Pending.ask(asker, (core, reply) -> core.directory.find(Key.of(key), reply));
  }

  /** Demands a complete answer. */
  List<String> find(SimPeer asker, String key) {
    return values(succeed(startFinding(asker, key)));
  }

  List<String> findNearest(SimPeer asker, String key) {
    return values(
        succeed(
            Pending.<Found>ask(
                asker, (core, reply) -> core.directory.findNearest(Key.of(key), reply))));
  }

  private static List<String> values(Found found) {
    assertThat(found.complete()).as("complete").isTrue();
    return values(found.entries());
  }

  static List<String> values(List<Listing> entries) {
    return entries.stream().map(entry -> entry.value().toStringUtf8()).toList();
  }
}

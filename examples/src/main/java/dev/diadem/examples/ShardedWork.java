package dev.diadem.examples;

import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import java.util.List;

/** Shards work by key range: each order goes to the worker whose name is just below its key. */
public final class ShardedWork {
  private ShardedWork() {}

  private static Peer worker(String name, List<Peer> seeds) {
    PeerBuilder builder = Peer.builder("orders").name(name).bind("127.0.0.1:0");
    seeds.forEach(seed -> builder.seed(seed.self().address()));
    Peer peer = builder.start();
    peer.onMessage(
        "order", order -> System.out.println(name + " handles " + order.payload().text()));
    return peer;
  }

  public static void main(String[] args) {
    try (Peer early = worker("a", List.of())) {
      try (Peer late = worker("n", List.of(early))) {
        late.ready().join();
        for (String customer : List.of("alice", "zoe")) {
          late.send(customer, "order", Payload.of(customer)).join();
        }
      }
      // The leaver has handed its range back, so nothing is lost.
      early.send("zoe", "order", Payload.of("zoe")).join();
    }
  }
}

package dev.diadem.examples;

import dev.diadem.DirectoryResult;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import java.util.stream.Stream;

/** Finds the nearest database across two sites, and turns to the other site when that one goes. */
public final class ServiceDiscovery {
  private ServiceDiscovery() {}

  private static Peer start(String name, Peer... seeds) {
    PeerBuilder builder = Peer.builder("shop").name(name).bind("127.0.0.1:0");
    Stream.of(seeds).forEach(seed -> builder.seed(seed.self().address()));
    Peer peer = builder.start();
    peer.ready().join();
    return peer;
  }

  private static void connect(Peer client) {
    DirectoryResult nearest = client.directory().findNearest("db").join();
    System.out.println(client.self().name() + " uses " + nearest.entries().get(0).value().text());
  }

  public static void main(String[] args) {
    try (Peer paris = start("eu/paris/db");
        Peer ohio = start("us/ohio/db", paris);
        Peer web = start("eu/paris/web", paris)) {
      paris.directory().publish("db", Payload.of("db.paris.example:5432")).join();
      ohio.directory().publish("db", Payload.of("db.ohio.example:5432")).join();
      connect(web);
      paris.directory().withdraw("db").join();
      connect(web);
    }
  }
}

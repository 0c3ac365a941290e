package dev.diadem.examples;

import dev.diadem.HilbertOrder;
import dev.diadem.Member;
import dev.diadem.MemberFilter;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Names peers by their places in Hilbert order, and then finds those in a box by a few ranges. */
public final class PeersNearby {
  private record City(String name, double longitude, double latitude) {}

  private static final List<City> CITIES =
      List.of(
          new City("Paris", 2.35, 48.86),
          new City("Tokyo", 139.69, 35.69),
          new City("Brussels", 4.35, 50.85),
          new City("Madrid", -3.70, 40.42),
          new City("London", -0.13, 51.51));

  private PeersNearby() {}

  private static Peer start(City city, List<Peer> seeds) {
    String place = HilbertOrder.EARTH.key(city.longitude, city.latitude);
    PeerBuilder builder =
        Peer.builder("cities")
            .name(place + "-" + city.name)
            .tag("city", city.name)
            .bind("127.0.0.1:0");
    seeds.forEach(seed -> builder.seed(seed.self().address()));
    Peer peer = builder.start();
    peer.ready().join();
    return peer;
  }

  public static void main(String[] args) {
    var peers = new ArrayList<Peer>();
    try {
      CITIES.forEach(city -> peers.add(start(city, peers)));
      // About 300 km each way round Lille. The ranges may also hold peers just outside that.
      for (MemberFilter range : HilbertOrder.EARTH.ranges(-0.5, 47.6, 6.1, 53.6, 8)) {
        for (Member member : peers.get(0).range(range).join().members()) {
          System.out.println(member.tags().get("city") + " is near Lille");
        }
      }
    } finally {
      peers.stream().skip(1).map(Peer::leave).toList().forEach(CompletableFuture::join);
      peers.forEach(Peer::close);
    }
  }
}

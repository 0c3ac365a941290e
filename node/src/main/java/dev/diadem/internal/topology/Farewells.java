package dev.diadem.internal.topology;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Chaos;
import dev.diadem.internal.kernel.Scramblable;
import dev.diadem.internal.link.Links;
import dev.diadem.proto.Farewell;
import dev.diadem.proto.Message;
import java.util.LinkedHashSet;
import java.util.Set;

/** Makes sure that each former neighbour of a leaver hears that it is leaving. */
final class Farewells implements Scramblable {
  private final Links links;
  private final Leavers leavers;
  private final Set<PeerRef> untold = new LinkedHashSet<>();

  Farewells(Links links, Leavers leavers) {
    this.links = links;
    this.leavers = leavers;
  }

  void bid(PeerRef neighbor) {
    untold.add(neighbor);
    links.send(neighbor, Message.newBuilder().setFarewell(Farewell.getDefaultInstance()));
  }

  boolean allHeard() {
    untold.removeIf(peer -> links.idle(peer) || leavers.contains(peer));
    return untold.isEmpty();
  }

  @Override
  public void scramble(Chaos chaos) {
    chaos.mangle(untold, chaos::ref);
  }
}

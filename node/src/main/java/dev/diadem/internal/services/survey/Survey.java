package dev.diadem.internal.services.survey;

import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.topology.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.TreeMap;

/**
 * The result of a crawl. It is no snapshot: the reports were made one after another.
 *
 * @param reports in name order
 * @param silent peers that somebody named and that did not answer
 */
public record Survey(List<Report> reports, List<PeerRef> silent) {
  /** One way in which the overlay differs from the legal one. */
  public record Flaw(Name peer, String kind, String detail) {}

  /** Compares the reports with the legal state for the peers that answered. */
  public List<Flaw> flaws(Topology topology) {
    var flaws = new ArrayList<Flaw>();
    silent.forEach(
        peer ->
            flaws.add(new Flaw(peer.name(), "unreachable", "no answer from " + peer.address())));
    var byName = new TreeMap<Name, Profile>();
    for (Report report : reports) {
      Profile other = byName.putIfAbsent(report.peer().name(), report.peer());
      if (other != null) {
        String detail =
            "used at " + other.ref().address() + " and " + report.peer().ref().address();
        flaws.add(new Flaw(other.name(), "duplicate-name", detail));
      }
    }
    List<PeerRef> everyone = byName.values().stream().map(Profile::ref).toList();
    long memberDigest = Report.digest(byName.values());
    for (Report report : reports) {
      Name name = report.peer().name();
      compareNeighbors(report, topology, topology.wanted(name, everyone), flaws);
      var range =
          new Arc(name, Objects.requireNonNullElse(byName.higherKey(name), byName.firstKey()));
      if (!range.equals(report.range())) {
        flaws.add(
            new Flaw(
                name,
                "wrong-range",
                "owns " + Objects.toString(report.range(), "nothing") + " and not " + range));
      }
      if (report.memberDigest() != memberDigest) {
        String detail = "its %d members are not the %d peers found";
        flaws.add(
            new Flaw(
                name, "wrong-members", detail.formatted(report.memberCount(), everyone.size())));
      }
    }
    return flaws;
  }

  private static void compareNeighbors(
      Report report, Topology topology, List<PeerRef> wanted, List<Flaw> flaws) {
    Name name = report.peer().name();
    for (PeerRef neighbor : wanted) {
      if (!report.neighbors().contains(neighbor)) {
        int level = topology.levelOf(name, neighbor, wanted);
        flaws.add(new Flaw(name, "missing-neighbor", neighbor.name() + " at level " + level));
      }
    }
    for (PeerRef neighbor : report.neighbors()) {
      if (!wanted.contains(neighbor)) {
        flaws.add(new Flaw(name, "extra-neighbor", neighbor.toString()));
      }
    }
  }
}

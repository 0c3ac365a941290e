package dev.diadem.internal.services.survey;

import dev.diadem.Legality;
import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.overlay.LegalOverlay;
import dev.diadem.internal.overlay.Topology;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The result of a crawl. It is no snapshot: the reports were made one after another.
 *
 * @param reports in name order
 * @param silent peers that somebody named and that did not answer
 */
public record Survey(List<PeerReport> reports, List<PeerRef> silent, boolean localView) {

  /** Compares the reports with the legal state for the peers that answered. */
  public Legality legality(Topology topology) {
    var found = new Violations(new ArrayList<>());
    silent.forEach(peer -> found.add(peer, "unreachable", "no answer from " + peer.address()));
    var byName = new TreeMap<Name, Profile>();
    var levels = new HashMap<PeerRef, List<Level>>();
    for (PeerReport report : reports) {
      PeerRef peer = report.peer().ref();
      levels.putIfAbsent(peer, report.levels());
      Profile other = byName.putIfAbsent(peer.name(), report.peer());
      if (other != null) {
        found.add(
            peer, "duplicate-name", "used at " + other.ref().address() + " and " + peer.address());
      }
    }
    List<PeerRef> everyone = byName.values().stream().map(Profile::ref).toList();
    long memberDigest = PeerReport.digest(byName.values());
    PeerRef leader = mostNamed(everyone);
    LegalOverlay legal =
        topology.legalOverlay(everyone, peer -> levels.getOrDefault(peer, List.of()));
    legal.wrongLevels().forEach(wrong -> found.add(wrong.peer(), "wrong-level", wrong.detail()));
    for (PeerReport report : reports) {
      PeerRef peer = report.peer().ref();
      found.compareNeighbors(peer, report.neighbors(), legal.linksOf(peer));
      Name next = Objects.requireNonNullElse(byName.higherKey(peer.name()), byName.firstKey());
      var range = new Arc(peer.name(), next);
      if (!range.equals(report.range())) {
        String owned = Objects.toString(report.range(), "nothing");
        found.add(peer, "wrong-range", "owns " + owned + " and not " + range);
      }
      if (leader == null || !leader.equals(report.leader())) {
        String named = Objects.toString(report.leader(), "nobody");
        found.add(
            peer, "wrong-leader", "names " + named + (leader == null ? "" : " and not " + leader));
      }
      if (!localView && report.memberDigest() != memberDigest) {
        String detail = "its %d members are not the %d peers found";
        found.add(peer, "wrong-members", detail.formatted(report.memberCount(), everyone.size()));
      }
    }
    return new Legality(reports.size(), found.all);
  }

  private record Violations(List<Legality.Violation> all) {
    void add(PeerRef peer, String kind, String detail) {
      all.add(new Legality.Violation(peer.name().toString(), kind, detail));
    }

    void compareNeighbors(PeerRef peer, List<PeerRef> actual, Map<PeerRef, Integer> wanted) {
      for (var link : wanted.entrySet()) {
        if (!actual.contains(link.getKey())) {
          String level =
              link.getValue() == LegalOverlay.NO_LEVEL ? "" : " at level " + link.getValue();
          add(peer, "missing-neighbor", link.getKey().name() + level);
        }
      }
      actual.stream()
          .filter(neighbor -> !wanted.containsKey(neighbor))
          .forEach(neighbor -> add(peer, "extra-neighbor", neighbor.toString()));
    }
  }

  /** Of the peers that answered, the one that most name as leader. */
  private @Nullable PeerRef mostNamed(List<PeerRef> everyone) {
    var votes = new TreeMap<PeerRef, Integer>();
    reports.stream()
        .map(PeerReport::leader)
        .filter(Objects::nonNull)
        .forEach(named -> votes.merge(named, 1, Integer::sum));
    votes.keySet().retainAll(new HashSet<>(everyone));
    return votes.entrySet().stream()
        .max(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .orElse(null);
  }
}

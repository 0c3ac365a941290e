package dev.diadem.internal.services.survey;

import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.overlay.LegalOverlay;
import dev.diadem.internal.overlay.Topology;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The result of a crawl. It is no snapshot: the reports were made one after another.
 *
 * @param reports in name order
 * @param silent peers that somebody named and that did not answer
 */
public record Survey(List<PeerReport> reports, List<PeerRef> silent, boolean localView) {
  /** One way in which the overlay differs from the legal one. */
  public record Violation(Name peer, String kind, String detail) {}

  /** Compares the reports with the legal state for the peers that answered. */
  public List<Violation> violations(Topology topology) {
    var violations = new ArrayList<Violation>();
    silent.forEach(
        peer ->
            violations.add(
                new Violation(peer.name(), "unreachable", "no answer from " + peer.address())));
    var byName = new TreeMap<Name, Profile>();
    for (PeerReport report : reports) {
      Profile other = byName.putIfAbsent(report.peer().name(), report.peer());
      if (other != null) {
        String detail =
            "used at " + other.ref().address() + " and " + report.peer().ref().address();
        violations.add(new Violation(other.name(), "duplicate-name", detail));
      }
    }
    List<PeerRef> everyone = byName.values().stream().map(Profile::ref).toList();
    long memberDigest = PeerReport.digest(byName.values());
    PeerRef leader = mostNamed(everyone);
    Map<PeerRef, List<Level>> levels =
        reports.stream()
            .collect(
                Collectors.toMap(
                    report -> report.peer().ref(), PeerReport::levels, (first, again) -> first));
    LegalOverlay legalOverlay =
        topology.legalOverlay(everyone, peer -> levels.getOrDefault(peer, List.of()));
    legalOverlay
        .wrongLevels()
        .forEach(
            wrongLevel ->
                violations.add(
                    new Violation(wrongLevel.peer().name(), "wrong-level", wrongLevel.detail())));
    for (PeerReport report : reports) {
      Name name = report.peer().name();
      compareNeighbors(report, legalOverlay.linksOf(report.peer().ref()), violations);
      var range =
          new Arc(name, Objects.requireNonNullElse(byName.higherKey(name), byName.firstKey()));
      if (!range.equals(report.range())) {
        violations.add(
            new Violation(
                name,
                "wrong-range",
                "owns " + Objects.toString(report.range(), "nothing") + " and not " + range));
      }
      if (leader == null || !leader.equals(report.leader())) {
        violations.add(
            new Violation(
                name,
                "wrong-leader",
                "names "
                    + Objects.toString(report.leader(), "nobody")
                    + (leader == null ? "" : " and not " + leader)));
      }
      if (!localView && report.memberDigest() != memberDigest) {
        String detail = "its %d members are not the %d peers found";
        violations.add(
            new Violation(
                name, "wrong-members", detail.formatted(report.memberCount(), everyone.size())));
      }
    }
    return violations;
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

  private static void compareNeighbors(
      PeerReport report, Map<PeerRef, Integer> wanted, List<Violation> violations) {
    Name name = report.peer().name();
    wanted.forEach(
        (neighbor, level) -> {
          if (!report.neighbors().contains(neighbor)) {
            violations.add(
                new Violation(name, "missing-neighbor", neighbor.name() + " at level " + level));
          }
        });
    for (PeerRef neighbor : report.neighbors()) {
      if (!wanted.containsKey(neighbor)) {
        violations.add(new Violation(name, "extra-neighbor", neighbor.toString()));
      }
    }
  }
}

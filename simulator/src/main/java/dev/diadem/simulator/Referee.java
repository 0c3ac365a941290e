package dev.diadem.simulator;

import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.services.leader.LeaderCandidate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The global view: compares every peer's state with the legal one. */
public final class Referee {
  private final Supplier<List<SimPeer>> group;

  /** Each is worked out once in a check, if a rule gets to need it. */
  private @Nullable List<Profile> everyone;

  private @Nullable List<Profile> leader;
  private List<PeerRef> refs = List.of();
  private List<SimPeer> sorted = List.of();
  private OverlayDefinitions shape = new OverlayDefinitions(Tuning.DEFAULTS.topology(), List.of());

  private final Rule neighbors =
      new Rule(
          "neighbours",
          peer -> peer.core().overlay.neighbors(),
          peer -> shape.neighborsOf(peer.ref()));
  private final Rule members =
      new Rule(
          "members",
          peer -> new ArrayList<>(peer.core().members.alive()),
          peer ->
              peer.core().env().settings().tuning().localView()
                  ? List.of(peer.core().env().profile())
                  : everyone());
  private final List<Rule> rules =
      List.of(
          neighbors,
          members,
          new Rule(
              "range",
              peer -> Stream.ofNullable(peer.core().ownership.range()).toList(),
              this::rangeOf),
          new Rule(
              "leader",
              peer -> Stream.ofNullable(peer.core().election.leader()).toList(),
              peer -> leader()));

  /** Where the last flaw was. The next one is likely there too, which makes most checks cheap. */
  private int cursor;

  private Rule lastBroken = neighbors;

  public Referee(Simulation simulation) {
    this.group = simulation::peers;
  }

  /** For one side of a partition. */
  public Referee(List<SimPeer> peers) {
    this.group = () -> peers;
  }

  public static @Nullable String flaw(Simulation simulation) {
    return new Referee(simulation).flaw();
  }

  /** One thing that every peer must have right. */
  private record Rule(
      String what, Function<SimPeer, List<?>> actual, Function<SimPeer, List<?>> expected) {
    boolean holdsFor(SimPeer peer) {
      return actual.apply(peer).equals(expected.apply(peer));
    }
  }

  private List<Arc> rangeOf(SimPeer peer) {
    if (sorted.size() == 1
        && peer.core().discovery.expectsPeers()
        && peer.core().ownership.range() == null) {
      // It is waiting for its seeds, exactly as if it had just started.
      return List.of();
    }
    int position = Collections.binarySearch(sorted, peer, Comparator.comparing(SimPeer::name));
    return List.of(new Arc(peer.name(), sorted.get((position + 1) % sorted.size()).name()));
  }

  public boolean legal() {
    if (lastBroken.equals(neighbors) && !linked()) {
      return false;
    }
    refresh();
    if (shape.flaw() != null || offender(lastBroken) != null) {
      return false;
    }
    Optional<Rule> broken = rules.stream().filter(rule -> offender(rule) != null).findFirst();
    lastBroken = broken.orElse(neighbors);
    return broken.isEmpty();
  }

  /** Whether every peer has exactly the right neighbours. */
  public boolean linked() {
    refreshPeers();
    return shape.flaw() == null && offender(neighbors) == null;
  }

  /** One way in which the cluster is not legal, or null if it is. */
  public @Nullable String flaw() {
    refresh();
    if (shape.flaw() != null) {
      return shape.flaw();
    }
    for (Rule rule : rules) {
      SimPeer peer = offender(rule);
      if (peer != null) {
        return peer
            + " "
            + difference(rule.what, rule.actual.apply(peer), rule.expected.apply(peer));
      }
    }
    return null;
  }

  public int peersInPlace() {
    refreshPeers();
    return (int) sorted.stream().filter(neighbors::holdsFor).count();
  }

  public int peersInformed() {
    refresh();
    return (int)
        sorted.stream()
            .filter(
                peer -> peer.core().members.alive().size() == members.expected.apply(peer).size())
            .filter(members::holdsFor)
            .count();
  }

  private void refreshPeers() {
    List<SimPeer> peers = group.get();
    TopologyType kind =
        peers.isEmpty()
            ? Tuning.DEFAULTS.topology()
            : peers.get(0).core().env().settings().tuning().topology();
    boolean changed = peers.size() != refs.size();
    for (int i = 0; i < refs.size() && !changed; i++) {
      changed = !refs.get(i).equals(peers.get(i).ref());
    }
    if (changed) {
      refs = peers.stream().map(SimPeer::ref).toList();
      sorted = peers.stream().sorted(Comparator.comparing(SimPeer::name)).toList();
    }
    if (changed || !OverlayDefinitions.fixedByNames(kind)) {
      shape = new OverlayDefinitions(kind, sorted);
    }
  }

  private void refresh() {
    refreshPeers();
    everyone = null;
    leader = null;
  }

  private List<Profile> everyone() {
    if (everyone == null) {
      everyone = sorted.stream().map(peer -> peer.core().env().profile()).toList();
    }
    return everyone;
  }

  private List<Profile> leader() {
    if (leader == null) {
      leader = best();
    }
    return leader;
  }

  /** Every peer must be a candidate, unless it is alone and still waits for its seeds. */
  private List<Profile> best() {
    List<LeaderCandidate> candidates =
        sorted.stream()
            .map(peer -> peer.core().election.ownCandidate())
            .filter(Objects::nonNull)
            .toList();
    if (candidates.size() < sorted.size()) {
      return sorted.size() == 1 && sorted.get(0).core().discovery.expectsPeers()
          ? List.of()
          : everyone();
    }
    Comparator<LeaderCandidate> order =
        Comparator.comparingInt(LeaderCandidate::priority)
            .reversed()
            .thenComparingLong(LeaderCandidate::rank);
    return candidates.stream().min(order).map(LeaderCandidate::peer).stream().toList();
  }

  private @Nullable SimPeer offender(Rule rule) {
    for (int i = 0; i < sorted.size(); i++) {
      int index = (cursor + i) % sorted.size();
      if (!rule.holdsFor(sorted.get(index))) {
        cursor = index;
        return sorted.get(index);
      }
    }
    return null;
  }

  private static String difference(String what, List<?> actual, List<?> expected) {
    var extra = new LinkedHashSet<>(actual);
    expected.forEach(extra::remove);
    var missing = new LinkedHashSet<>(expected);
    actual.forEach(missing::remove);
    return "has wrong %s: lacks %s, has too many %s"
        .formatted(what, missing.stream().limit(3).toList(), extra.stream().limit(3).toList());
  }
}

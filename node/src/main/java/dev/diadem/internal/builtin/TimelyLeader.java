package dev.diadem.internal.builtin;

import static dev.diadem.algorithm.Neighborhood.NAME_ORDER;
import static java.util.Objects.requireNonNull;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Tick;
import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The election of Altisen, Devismes, Durand, Johnen and Petit for a network with one timely source.
 * Each peer floods a report of whom it hears, and grows more suspect with each report that lacks
 * it. The least suspect of the peers that anybody hears is the leader.
 *
 * @param delta the most ticks that news takes from the source to any peer
 */
public record TimelyLeader(String name, int delta)
    implements MessageAlgorithm<TimelyLeader.State, TimelyLeader.Reports> {
  public record Entry(BigInteger suspicion, int ttl) {}

  /** The suspicion of each peer that the origin has heard lately, itself included. */
  public record Report(String origin, Map<String, BigInteger> heard, int ttl) {}

  public record Reports(List<Report> reports) {}

  public record Result(String leader, BigInteger suspicion) {}

  /**
   * Neither map has this peer.
   *
   * @param heard those whose own reports have come lately
   * @param vouched those that any report has named lately
   */
  public record State(
      Result result, Map<String, Entry> heard, Map<String, Entry> vouched, List<Report> outbox) {}

  /** The outbox has one report at most for each. */
  private record Slot(String origin, int ttl) {}

  @Override
  public Codec<Reports> codec() {
    return new CompactCodec<>(Reports.class);
  }

  @Override
  public State initial(String self) {
    return new State(new Result(self, BigInteger.ZERO), Map.of(), Map.of(), List.of());
  }

  @Override
  public State step(Tick<State, Reports> tick) {
    String self = tick.self();
    State own = tick.state();
    Map<String, Entry> heard = age(own.heard);
    Map<String, Entry> vouched = age(own.vouched);
    BigInteger suspicion = own.result.suspicion.max(BigInteger.ZERO);
    Collection<Report> news =
        distinct(
            tick.received().stream()
                .flatMap(each -> each.message().reports.stream())
                .filter(report -> !report.origin.equals(self)));
    for (Report report : news) {
      BigInteger origins = requireNonNull(report.heard.get(report.origin));
      heard.merge(
          report.origin,
          new Entry(origins, report.ttl),
          (old, now) -> old.ttl < now.ttl ? now : old);
      report.heard.forEach((peer, count) -> vouched.put(peer, new Entry(count, delta)));
      if (!report.heard.containsKey(self)) {
        // The paper only adds one. Catching up with a corrupt count could then take years.
        suspicion = suspicion.max(origins).add(BigInteger.ONE);
      }
    }
    heard.remove(self);
    vouched.remove(self);

    List<Report> outbox = forward(own.outbox, news, ownReport(self, suspicion, heard));
    tick.sendToAll(new Reports(outbox));
    return new State(
        new Result(elect(self, suspicion, vouched), suspicion), heard, vouched, outbox);
  }

  private Map<String, Entry> age(Map<String, Entry> entries) {
    var left = new TreeMap<String, Entry>();
    entries.forEach(
        (peer, entry) -> {
          if (entry.ttl > 1 && entry.ttl <= delta) {
            left.put(peer, new Entry(entry.suspicion, entry.ttl - 1));
          }
        });
    return left;
  }

  /** The first well-formed report for each slot. The freshest come last, and so prevail. */
  private Collection<Report> distinct(Stream<Report> reports) {
    var bySlot = new LinkedHashMap<Slot, Report>();
    reports
        .filter(
            report ->
                report.ttl > 0 && report.ttl <= delta && report.heard.containsKey(report.origin))
        .forEach(report -> bySlot.putIfAbsent(new Slot(report.origin, report.ttl), report));
    return bySlot.values().stream().sorted(Comparator.comparingInt(Report::ttl)).toList();
  }

  private Report ownReport(String self, BigInteger suspicion, Map<String, Entry> heard) {
    var counts = new TreeMap<>(Map.of(self, suspicion));
    heard.forEach((peer, entry) -> counts.put(peer, entry.suspicion));
    return new Report(self, counts, delta);
  }

  private List<Report> forward(List<Report> outbox, Collection<Report> news, Report own) {
    var reports = new ArrayDeque<>(List.of(own));
    for (Report report : distinct(Stream.concat(outbox.stream(), news.stream()))) {
      if (report.ttl > 1) {
        reports.add(new Report(report.origin, report.heard, report.ttl - 1));
      }
    }
    var byOrigin = new HashMap<String, Versions>();
    return reports.stream()
        .sorted(Comparator.comparingInt(report -> -report.ttl))
        .flatMap(
            report ->
                byOrigin
                    .computeIfAbsent(report.origin, unused -> new Versions())
                    .share(report)
                    .stream())
        .toList();
  }

  /**
   * Keeps one origin's reports small. An older one takes the counts of the fresher ones, so those
   * that name the same peers are equal, and the codec writes them once.
   */
  private static final class Versions {
    /** With the default Δ there are no more. */
    private static final int MOST = 8;

    private final Map<String, BigInteger> freshest = new HashMap<>();
    private final List<Map<String, BigInteger>> maps = new ArrayList<>();

    /** To be called for the freshest first. Empty if it would be one version too many. */
    Optional<Report> share(Report report) {
      Map<String, BigInteger> same =
          maps.stream()
              .filter(map -> map.keySet().equals(report.heard.keySet()))
              .findFirst()
              .orElse(null);
      if (same == null && maps.size() < MOST) {
        same = new LinkedHashMap<>(report.heard);
        same.replaceAll((peer, count) -> freshest.computeIfAbsent(peer, unused -> count));
        maps.add(same);
      }
      return Optional.ofNullable(same).map(heard -> new Report(report.origin, heard, report.ttl));
    }
  }

  private static String elect(String self, BigInteger suspicion, Map<String, Entry> vouched) {
    var counts = new HashMap<>(Map.of(self, suspicion));
    vouched.forEach((peer, entry) -> counts.put(peer, entry.suspicion));
    return Collections.min(
            counts.entrySet(),
            Map.Entry.<String, BigInteger>comparingByValue()
                .thenComparing(Map.Entry.comparingByKey(NAME_ORDER)))
        .getKey();
  }

  @Override
  public Object describe(State state) {
    return state.result;
  }

  /** The count of a peer that somebody never hears grows for ever. */
  @Override
  public boolean isQuiet(State before, State after) {
    return before.result.leader.equals(after.result.leader);
  }
}

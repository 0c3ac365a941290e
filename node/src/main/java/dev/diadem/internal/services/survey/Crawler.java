package dev.diadem.internal.services.survey;

import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.ClusterWide;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.LocalHealth;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.path.PathStatus;
import dev.diadem.internal.path.RoundTrip;
import dev.diadem.internal.services.leader.Election;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.proto.Message;
import dev.diadem.proto.Report;
import dev.diadem.proto.ReportRequest;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Asks every peer that can be found for its report. Callers who overlap share the next crawl. */
public final class Crawler extends OverlayComponent implements Layer {
  public static final long LONGEST_CRAWL = 30 * Env.SECOND;

  private static final long RETRY = 500 * Env.MILLISECOND;
  private static final long ANSWER_TIMEOUT = 2 * Env.SECOND;

  /** The request and the report may each have a link to open first. */
  private static final int ROUND_TRIPS = 3;

  private static final int MAX_IN_FLIGHT = 128;
  private static final int MAX_PEERS = 65_536;
  private static final int MAX_CALLERS = 256;
  private static final int MAX_REPORTED_PATHS = 1024;

  private final Ownership ownership;
  private final Membership members;
  private final Election election;

  @Capacity(MAX_CALLERS)
  private final List<Reply<Survey>> callers = new ArrayList<>();

  @Capacity(MAX_CALLERS)
  @ClusterWide
  private final List<Reply<Survey>> nextCallers = new ArrayList<>();

  @Capacity(MAX_PEERS)
  private final Set<PeerRef> seen = new HashSet<>();

  @Capacity(MAX_PEERS)
  private final Deque<PeerRef> unasked = new ArrayDeque<>();

  @Capacity(MAX_IN_FLIGHT)
  private final RequestTable<PeerRef, Long> asked;

  @Capacity(MAX_PEERS)
  private final Map<PeerRef, PeerReport> reports = new TreeMap<>();

  /** The longest round trip to each peer that any report gives, in microseconds. */
  @Capacity(MAX_PEERS)
  private final Map<Name, Integer> roundTrips = new HashMap<>();

  private final Deadline expiry;
  private long crawl;

  public Crawler(Overlay overlay, Ownership ownership, Membership members, Election election) {
    super(overlay);
    this.ownership = ownership;
    this.election = election;
    this.members = members;
    this.asked =
        new RequestTable<>(
            env,
            MAX_IN_FLIGHT,
            () -> new Deadline(env, RETRY),
            () -> new Deadline(env, LONGEST_CRAWL));
    this.expiry = new Deadline(env, LONGEST_CRAWL);
  }

  public PeerReport ownReport() {
    Profile leader = election.agreedLeader();
    return new PeerReport(
        env.profile(),
        overlay.neighbors(),
        overlay.levels(),
        members.alive().size(),
        PeerReport.digest(members.alive()),
        ownership.range(),
        leader == null ? null : leader.ref(),
        reportedPaths());
  }

  public List<PathStatus> ownPaths() {
    return paths.list(peer -> !members.hasDeparted(peer) && !overlay.isLeaving(peer));
  }

  /** If there are too many for a report, the relayed ones are kept. */
  private List<PathStatus> reportedPaths() {
    return ownPaths().stream()
        .sorted(Comparator.comparing(path -> path.via() == null))
        .limit(MAX_REPORTED_PATHS)
        .sorted(Comparator.comparing(PathStatus::peer))
        .toList();
  }

  public void survey(Reply<Survey> reply) {
    if (nextCallers.size() >= MAX_CALLERS) {
      reply.fail(Reason.BUSY, "too many checks are waiting; try later");
    } else {
      nextCallers.add(reply);
    }
  }

  public void onRequest(PeerRef asker, ReportRequest request) {
    links.send(
        asker, Message.newBuilder().setReport(ownReport().wire().setCrawl(request.getCrawl())));
  }

  public void onReport(PeerRef from, Report received) {
    PeerReport report = PeerReport.of(received);
    if (received.getCrawl() == crawl
        && report.peer().ref().equals(from)
        && asked.remove(from) != null) {
      record(report);
    }
  }

  private void record(PeerReport report) {
    reports.put(report.peer().ref(), report);
    report.neighbors().forEach(this::discover);
    for (PathStatus path : report.paths()) {
      if (roundTrips.size() < MAX_PEERS) {
        roundTrips.merge(path.peer(), path.roundTripMicros(), Math::max);
      }
    }
  }

  private void discover(PeerRef peer) {
    if (seen.size() < MAX_PEERS && seen.add(peer)) {
      unasked.add(peer);
    }
  }

  private void ask(PeerRef peer) {
    links.send(
        peer, Message.newBuilder().setReportRequest(ReportRequest.newBuilder().setCrawl(crawl)));
  }

  @Override
  public void tick() {
    asked.tick(
        (peer, since) -> {
          if (env.since(since) >= ANSWER_TIMEOUT && env.since(since) >= patience(peer)) {
            asked.remove(peer);
          } else if (!callers.isEmpty() && links.idle(peer)) {
            ask(peer);
          }
        },
        silent -> {});
  }

  /** A slow peer has been measured by us or by its neighbours, whose reports have named it. */
  private long patience(PeerRef peer) {
    long reported = 1000L * roundTrips.getOrDefault(peer.name(), 0);
    return ANSWER_TIMEOUT
        + ROUND_TRIPS
            * Math.max(
                paths.allowance(peer),
                Math.min(2 * reported - LocalHealth.HEALTHY, RoundTrip.LONGEST));
  }

  @Override
  public void flush() {
    if (callers.isEmpty()) {
      if (nextCallers.isEmpty()) {
        return;
      }
      begin();
    }
    while (!asked.isFull() && !unasked.isEmpty()) {
      PeerRef peer = unasked.remove();
      asked.put(peer, env.now());
      ask(peer);
    }
    // Every crawl begins with our own report, so one without it is corrupt.
    if (asked.isEmpty() || !reports.containsKey(env.self()) || expiry.wakeWhenDue().isDue()) {
      finish();
    }
  }

  private void begin() {
    clear();
    callers.addAll(nextCallers);
    nextCallers.clear();
    crawl = env.random().nextLong();
    expiry.restart();
    seen.add(env.self());
    record(ownReport());
    members.alive().forEach(member -> discover(member.ref()));
  }

  private void finish() {
    List<PeerRef> silent =
        seen.stream().filter(peer -> !reports.containsKey(peer)).sorted().toList();
    var survey =
        new Survey(List.copyOf(reports.values()), silent, env.settings().tuning().localView());
    callers.forEach(caller -> caller.succeed(survey));
    clear();
    env.wakeIn(0);
  }

  private void clear() {
    Stream.of(callers, seen, unasked, reports.keySet(), roundTrips.keySet())
        .forEach(Collection::clear);
    asked.removeIf(any -> true);
  }
}

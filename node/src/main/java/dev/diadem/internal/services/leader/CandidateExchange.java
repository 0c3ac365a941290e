package dev.diadem.internal.services.leader;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Scramblable;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.DigestSource;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.proto.CandidateUpdate;
import dev.diadem.proto.Message;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Learns from each neighbour the best claim among the names that routing would send to it, and
 * tells each the same. What a peer tells to one side depends only on itself and on the other side,
 * so a claim flows away from its owner, and a ghost has no source.
 */
final class CandidateExchange implements Scramblable, DigestSource {
  private static final int MAX_EDGES = 1024;

  /** A bound on a span of names. Null runs to the end. */
  private record Bound(@Nullable Name until) {
    static Bound of(ByteString bytes) {
      return new Bound(bytes.isEmpty() ? null : Name.of(bytes));
    }

    static @Nullable Bound ghost(ArbitraryState arbitrary) {
      return arbitrary.oneIn(4) ? null : new Bound(arbitrary.flip() ? null : arbitrary.name());
    }

    ByteString bytes() {
      return until == null ? ByteString.EMPTY : until.bytes();
    }
  }

  /** The best claim up to a bound. */
  private record Offer(Bound bound, @Nullable LeaderCandidate best) {
    static @Nullable Offer ghost(ArbitraryState arbitrary) {
      Bound bound = Bound.ghost(arbitrary);
      return bound == null ? null : new Offer(bound, LeaderCandidate.ghost(arbitrary));
    }

    long digest() {
      return Digests.mix(
          bound.until == null ? 0 : bound.until.bits(), LeaderCandidate.digest(best));
    }
  }

  private static final class Edge implements Scramblable {
    @Nullable Bound asked;
    @Nullable Offer heard;
    @Nullable Bound wanted;
    @Nullable Offer told;

    @Override
    public void scramble(ArbitraryState arbitrary) {
      asked = arbitrary.flip() ? asked : Bound.ghost(arbitrary);
      heard = Offer.ghost(arbitrary);
      wanted = arbitrary.flip() ? wanted : Bound.ghost(arbitrary);
      told = Offer.ghost(arbitrary);
    }
  }

  /**
   * The best claim in some spans.
   *
   * @param whole every neighbour has answered for its present span
   */
  record Tally(@Nullable LeaderCandidate best, boolean whole) {
    Tally plus(Tally more) {
      return new Tally(
          LeaderCandidate.beats(more.best, best) ? more.best : best, whole && more.whole);
    }
  }

  private final Env env;
  private final Links links;
  private final Overlay overlay;
  private final Supplier<@Nullable LeaderCandidate> own;
  private final Runnable onChange;
  private final Map<PeerRef, Edge> edges = new LinkedHashMap<>();

  CandidateExchange(
      Env env,
      Links links,
      Overlay overlay,
      Supplier<@Nullable LeaderCandidate> own,
      Runnable onChange) {
    this.env = env;
    this.links = links;
    this.overlay = overlay;
    this.own = own;
    this.onChange = onChange;
  }

  void onUpdate(PeerRef from, CandidateUpdate update) {
    if (edges.size() >= MAX_EDGES && !edges.containsKey(from)) {
      env.count(Count.OVERFLOWS);
      return;
    }
    Edge edge = edges.computeIfAbsent(from, unused -> new Edge());
    if (update.hasAsk()) {
      edge.wanted = Bound.of(update.getAsk());
      edge.told = null;
    }
    if (update.hasUntil()) {
      edge.heard = new Offer(Bound.of(update.getUntil()), LeaderCandidate.of(update));
    }
    onChange.run();
  }

  private Bound boundFor(PeerRef neighbor) {
    PeerRef next = overlay.table().beyond(neighbor);
    return new Bound(next == null ? null : next.name());
  }

  /** Ourselves and every span. */
  Tally tally() {
    Sums sums = sums();
    return sums.on(false, new Bound(null)).plus(sums.on(true, new Bound(null)));
  }

  /** For each neighbour, the tally of ourselves and of all spans out to and including its own. */
  private record Sums(NeighborTable table, int lefts, Tally alone, List<Tally> outTo) {
    /** The last of our spans may reach past the bound. Counting a peer twice does no harm. */
    Tally on(boolean upward, Bound bound) {
      Name until = bound.until;
      if (upward) {
        int last = (until == null ? outTo.size() : table.before(until)) - 1;
        return last < lefts ? alone : outTo.get(last);
      }
      int first = until == null ? 0 : table.before(until) + (table.named(until) == null ? 0 : 1);
      return first >= lefts ? alone : outTo.get(first);
    }
  }

  private Sums sums() {
    NeighborTable table = overlay.table();
    int lefts = table.before(env.name());
    var alone = new Tally(own.get(), true);
    var outTo = new Tally[table.all().size()];
    for (int i = lefts; i < outTo.length; i++) {
      outTo[i] = (i == lefts ? alone : outTo[i - 1]).plus(heardFrom(table.all().get(i)));
    }
    for (int i = lefts - 1; i >= 0; i--) {
      outTo[i] = (i == lefts - 1 ? alone : outTo[i + 1]).plus(heardFrom(table.all().get(i)));
    }
    return new Sums(table, lefts, alone, Arrays.asList(outTo));
  }

  private Tally heardFrom(PeerRef neighbor) {
    Edge edge = edges.get(neighbor);
    Offer heard = edge == null ? null : edge.heard;
    return heard == null
        ? new Tally(null, false)
        : new Tally(heard.best, heard.bound.equals(boundFor(neighbor)));
  }

  private boolean upwardFor(PeerRef asker) {
    return asker.name().isBefore(env.name());
  }

  /**
   * Asks for spans that have changed, and answers for those whose best has. An answer waits until
   * it is whole, or a join would briefly hide the leader. Says whether any is being held back.
   */
  boolean exchange(boolean impatient) {
    boolean held = false;
    Sums sums = sums();
    for (PeerRef neighbor : overlay.neighbors()) {
      Edge edge = edges.computeIfAbsent(neighbor, unused -> new Edge());
      var update = CandidateUpdate.newBuilder();
      Bound bound = boundFor(neighbor);
      if (!bound.equals(edge.asked)) {
        edge.asked = bound;
        update.setAsk(bound.bytes());
      }
      Bound wanted = edge.wanted;
      if (wanted != null) {
        Tally tally = sums.on(upwardFor(neighbor), wanted);
        var offer = new Offer(wanted, tally.best);
        if (!offer.equals(edge.told) && (tally.whole || impatient)) {
          edge.told = offer;
          write(offer, update);
        }
        held |= !offer.equals(edge.told);
      }
      if (update.hasAsk() || update.hasUntil()) {
        links.send(neighbor, Message.newBuilder().setCandidateUpdate(update));
      }
    }
    return held;
  }

  private static void write(Offer offer, CandidateUpdate.Builder update) {
    update.setUntil(offer.bound.bytes());
    if (offer.best != null) {
      update
          .setBest(offer.best.peer().wire())
          .setPriority(offer.best.priority())
          .setRank(offer.best.rank());
    }
  }

  void forgetStrangers() {
    edges.keySet().removeIf(peer -> !overlay.table().contains(peer));
  }

  @Override
  public long digestFor(PeerRef neighbor) {
    Edge edge = edges.get(neighbor);
    return edge == null || edge.heard == null || !edge.heard.bound.equals(boundFor(neighbor))
        ? 1
        : edge.heard.digest();
  }

  @Override
  public long expectedFrom(PeerRef asker) {
    Edge edge = edges.get(asker);
    Bound wanted = edge == null ? null : edge.wanted;
    return wanted == null
        ? 0
        : new Offer(wanted, sums().on(upwardFor(asker), wanted).best).digest();
  }

  @Override
  public void repair(PeerRef neighbor) {
    edges.computeIfAbsent(neighbor, unused -> new Edge()).asked = null;
    onChange.run();
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    arbitrary.mutate(edges, arbitrary::ref, unused -> new Edge());
  }
}

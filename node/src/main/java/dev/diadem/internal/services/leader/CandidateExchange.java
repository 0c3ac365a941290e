package dev.diadem.internal.services.leader;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Direction;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.routing.Span;
import dev.diadem.internal.routing.SpanSubscriptions;
import dev.diadem.proto.CandidateUpdate;
import dev.diadem.proto.Message;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Learns from each neighbour the best candidate in its span, and tells each subscriber the same.
 * What a peer tells to one side depends only on itself and on the other side, so a candidate flows
 * away from its owner.
 */
final class CandidateExchange extends OverlayComponent implements SpanSubscriptions.Content {
  /** The best candidate in a span. */
  private record Offer(Span span, @Nullable LeaderCandidate best) {

    boolean is(Span otherSpan, @Nullable LeaderCandidate otherBest) {
      return Objects.equals(span, otherSpan) && Objects.equals(best, otherBest);
    }

    long digest() {
      return Digests.mix(
          span.until() == null ? 0 : span.until().bits(), LeaderCandidate.digest(best));
    }
  }

  /** What one subscriber was last told. */
  static final class Told {
    private @Nullable Offer offer;
  }

  /**
   * The best candidate in some spans.
   *
   * @param unanswered how many neighbours have yet to answer for their present span
   */
  record Tally(@Nullable LeaderCandidate best, int unanswered) {
    static final Tally NOBODY = new Tally(null, 0);

    Tally plus(Tally more) {
      return plus(more.best, more.unanswered);
    }

    Tally plus(@Nullable LeaderCandidate other, int more) {
      boolean better = LeaderCandidate.beats(other, best);
      return better || more > 0 ? new Tally(better ? other : best, unanswered + more) : this;
    }
  }

  private final Supplier<@Nullable LeaderCandidate> own;
  private final SpanSubscriptions<Told> subscriptions;
  private final Map<PeerRef, Offer> heard = new LinkedHashMap<>();

  CandidateExchange(Overlay overlay, Supplier<@Nullable LeaderCandidate> own) {
    super(overlay);
    this.own = own;
    this.subscriptions = new SpanSubscriptions<>(overlay, this, Told::new);
  }

  SpanSubscriptions<Told> subscriptions() {
    return subscriptions;
  }

  void onUpdate(PeerRef from, CandidateUpdate update) {
    if (update.hasAsk()) {
      var unused = subscriptions.accept(from, update.getAsk());
    }
    if (update.hasUntil() && subscriptions.isSource(from)) {
      heard.put(
          from,
          new Offer(
              Span.of(env.name(), from.name(), update.getUntil()), LeaderCandidate.of(update)));
    }
  }

  @Override
  public void subscribe(PeerRef source, Span span) {
    send(
        source,
        CandidateUpdate.newBuilder().setAsk(span.untilBytes()).setMinMembers(Quorum.wire(env)));
  }

  @Override
  public void prune(NeighborTable table) {
    heard.keySet().removeIf(source -> !table.contains(source));
  }

  /** Drops all that we have heard, and asks again. */
  void forget() {
    heard.clear();
    subscriptions.resubscribe();
  }

  /** Ourselves and every span. */
  Tally tally() {
    return new Tally(own.get(), 0).plus(tallyOfOthers());
  }

  Tally tallyOfOthers() {
    Sums sums = new Sums();
    return sums.within(Direction.LEFT, null).plus(sums.within(Direction.RIGHT, null));
  }

  void tellOfResignation(PeerRef successor) {
    send(successor, CandidateUpdate.newBuilder().setResigned(true));
  }

  /** For each neighbour, the tally of all spans out to and including its own. */
  private final class Sums {
    private final NeighborTable table = overlay.table();
    private final int lefts = table.before(env.name());
    private final @Nullable Tally[] outTo = new Tally[table.all().size()];

    /** The last of our spans may reach past the bound. Counting a peer twice does no harm. */
    Tally within(Direction direction, @Nullable Name until) {
      if (direction == Direction.RIGHT) {
        int last = (until == null ? outTo.length : table.before(until)) - 1;
        return last < lefts ? Tally.NOBODY : sum(lefts, last, 1);
      }
      int first = until == null ? 0 : table.upTo(until);
      return first >= lefts ? Tally.NOBODY : sum(lefts - 1, first, -1);
    }

    private Tally sum(int nearest, int furthest, int outward) {
      Tally sum = outTo[furthest];
      if (sum != null) {
        return sum;
      }
      sum = Tally.NOBODY;
      for (int i = nearest; i != furthest + outward; i += outward) {
        Tally known = outTo[i];
        sum = known != null ? known : plusSpan(sum, i, outward);
        outTo[i] = sum;
      }
      return sum;
    }

    private Tally plusSpan(Tally sum, int position, int outward) {
      PeerRef neighbor = table.all().get(position);
      Offer offer = heard.get(neighbor);
      return offer == null
          ? sum.plus(null, 1)
          : sum.plus(offer.best, offer.span.isBehind(table, position, outward) ? 0 : 1);
    }
  }

  /**
   * Answers each neighbour whose span has a new best. An answer waits until at most this many spans
   * behind it are unanswered, or a join would briefly hide the leader. Says whether any is waiting.
   */
  boolean publish(int mostUnanswered) {
    boolean held = false;
    var sums = new Sums();
    var alone = new Tally(own.get(), 0);
    for (PeerRef neighbor : overlay.neighbors()) {
      var subscription = subscriptions.subscribers().get(neighbor);
      if (subscription != null) {
        Span span = subscription.span();
        Tally tally = alone.plus(sums.within(span.direction(), span.until()));
        Offer told = subscription.state().offer;
        if (told != null && told.is(span, tally.best)) {
          continue;
        }
        if (tally.unanswered <= mostUnanswered) {
          subscription.state().offer = new Offer(span, tally.best);
          send(neighbor, LeaderCandidate.wire(tally.best).setUntil(span.untilBytes()));
        } else {
          held = true;
        }
      }
    }
    return held;
  }

  private void send(PeerRef to, CandidateUpdate.Builder update) {
    links.send(to, Message.newBuilder().setCandidateUpdate(update));
  }

  @Override
  public long digestOfCopy(PeerRef source, Span span) {
    Offer offer = heard.get(source);
    return offer == null || !offer.span.equals(span) ? 1 : offer.digest();
  }

  @Override
  public long digestOfOriginal(Span span) {
    Tally beyond = new Sums().within(span.direction(), span.until());
    return new Offer(span, new Tally(own.get(), 0).plus(beyond).best).digest();
  }
}

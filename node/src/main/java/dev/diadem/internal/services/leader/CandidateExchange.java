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
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
    Tally plus(Tally more) {
      return new Tally(
          LeaderCandidate.beats(more.best, best) ? more.best : best, unanswered + more.unanswered);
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
    send(source, CandidateUpdate.newBuilder().setAsk(span.untilBytes()));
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
    Sums sums = sums();
    return sums.within(Direction.LEFT, null).plus(sums.within(Direction.RIGHT, null));
  }

  /** For each neighbour, the tally of ourselves and of all spans out to and including its own. */
  private record Sums(NeighborTable table, int lefts, Tally alone, List<Tally> outTo) {
    /** The last of our spans may reach past the bound. Counting a peer twice does no harm. */
    Tally within(Direction direction, @Nullable Name until) {
      if (direction == Direction.RIGHT) {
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
    var alone = new Tally(own.get(), 0);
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
    Offer offer = heard.get(neighbor);
    return offer == null
        ? new Tally(null, 1)
        : new Tally(offer.best, offer.span.equals(subscriptions.spanOf(neighbor)) ? 0 : 1);
  }

  /**
   * Answers each neighbour whose span has a new best. An answer waits until at most this many spans
   * behind it are unanswered, or a join would briefly hide the leader. Says whether any is waiting.
   */
  boolean publish(int mostUnanswered) {
    boolean held = false;
    Sums sums = sums();
    for (PeerRef neighbor : overlay.neighbors()) {
      var subscription = subscriptions.subscribers().get(neighbor);
      if (subscription != null) {
        Span span = subscription.span();
        Tally tally = sums.within(span.direction(), span.until());
        var offer = new Offer(span, tally.best);
        if (!offer.equals(subscription.state().offer) && tally.unanswered <= mostUnanswered) {
          subscription.state().offer = offer;
          send(neighbor, LeaderCandidate.wire(offer.best).setUntil(span.untilBytes()));
        }
        held |= !offer.equals(subscription.state().offer);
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
    return new Offer(span, sums().within(span.direction(), span.until()).best).digest();
  }
}

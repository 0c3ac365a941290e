package dev.diadem.internal.routing;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Direction;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.EntryFactory;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.overlay.DigestSource;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Spreads a fact about every name to every peer. A peer subscribes at each neighbour to the {@link
 * Span} of names that routing would send there, and serves the subscriptions of others. That
 * neighbour, the source, is closer to every name in the span, so no fact can circle, and a made-up
 * one has no source. Digests find the subscriptions and copies that have gone wrong.
 *
 * @param <S> what a source keeps for each subscriber
 */
public final class SpanSubscriptions<S> extends OverlayComponent implements Layer, DigestSource {
  private static final int MAX_SUBSCRIBERS = 1024;

  /** While the table keeps changing, spans would be fetched only to be fetched again. */
  private static final long QUIET = 25 * Env.MILLISECOND;

  private static final long LONGEST_WAIT = Env.SECOND;

  /** A subscriber may have linked to us a moment before we link to it. */
  private static final long NON_NEIGHBOR_LIFETIME = 3 * Env.SECOND;

  /** What is spread: the members, or the best candidate for leader. */
  public interface Content {
    /** The part of a span that is subscribed to. */
    default Span narrow(Span span) {
      return span;
    }

    /** Drops what has no source in this table. */
    void prune(NeighborTable table);

    /** Sends the subscription. */
    void subscribe(PeerRef source, Span span);

    /** The digest of what this source has told us. */
    long digestOfCopy(PeerRef source, Span span);

    /** The digest of what a subscriber to this span should have. */
    long digestOfOriginal(Span span);
  }

  /** One subscriber, at its source. */
  public record Subscription<S>(Span span, S state, Deadline lease) {}

  private final Content content;
  private final Supplier<S> newState;
  private final Map<PeerRef, Span> sources = new LinkedHashMap<>();

  @Capacity(MAX_SUBSCRIBERS)
  private final Map<PeerRef, Subscription<S>> subscribers = new LinkedHashMap<>();

  private final Deadline quiet;
  private final Deadline latest;
  private boolean outdated;

  public SpanSubscriptions(Overlay overlay, Content content, Supplier<S> newState) {
    super(overlay);
    this.content = content;
    this.newState = newState;
    this.quiet = Deadline.adaptive(env, QUIET);
    this.latest = Deadline.adaptive(env, LONGEST_WAIT);
  }

  /** The span that this neighbour is the source for, by the present table. */
  public Span spanOf(PeerRef neighbor) {
    return content.narrow(Span.behind(neighbor, env.name(), overlay.table()));
  }

  public boolean isSource(PeerRef peer) {
    return sources.containsKey(peer);
  }

  /** Replaces a peer's subscription, and returns its span, or null if there is no room. */
  public @Nullable Span accept(PeerRef subscriber, ByteString until) {
    Span span = Span.of(subscriber.name(), env.name(), until);
    if (subscribers.size() >= MAX_SUBSCRIBERS && !subscribers.containsKey(subscriber)) {
      env.count(Count.OVERFLOWS);
      return null;
    }
    subscribers.put(subscriber, subscription(span));
    return span;
  }

  @EntryFactory
  private Subscription<S> subscription(Span span) {
    return new Subscription<>(span, newState.get(), Deadline.after(env, NON_NEIGHBOR_LIFETIME));
  }

  /** The live table. Removing a subscriber ends its subscription. */
  public Map<PeerRef, Subscription<S>> subscribers() {
    return subscribers;
  }

  @Override
  public void onFailed(PeerRef peer) {
    subscribers.remove(peer);
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    if (!outdated) {
      latest.restart();
    }
    outdated = true;
    quiet.restart();
  }

  @Override
  public void housekeep() {
    for (var entry : subscribers.entrySet()) {
      if (overlay.table().contains(entry.getKey())) {
        entry.getValue().lease.restart();
      }
    }
    subscribers.values().removeIf(subscription -> subscription.lease.isDue());
    if (subscribers
        .entrySet()
        .removeIf(entry -> isCorrupt(entry.getKey(), entry.getValue().span))) {
      env.count(Count.REPAIRS);
    }
    if (!outdated) {
      renew();
    }
  }

  @Override
  public void tick() {
    if (outdated && (quiet.wakeWhenDue().isDue() || latest.wakeWhenDue().isDue())) {
      renew();
    }
  }

  /** Digests compare only the bound, so they would never find another fault in a span. */
  private boolean isCorrupt(PeerRef subscriber, Span span) {
    return !span.first().equals(env.name())
        || span.direction() != Direction.of(subscriber.name(), env.name());
  }

  /** Asks every source afresh. */
  public void resubscribe() {
    sources.clear();
    renew();
  }

  private void renew() {
    outdated = false;
    NeighborTable table = overlay.table();
    sources.keySet().removeIf(source -> !table.contains(source));
    content.prune(table);
    for (PeerRef neighbor : table.all()) {
      Span span = spanOf(neighbor);
      if (!span.equals(sources.put(neighbor, span))) {
        content.subscribe(neighbor, span);
      }
    }
  }

  @Override
  public long digestFor(PeerRef neighbor) {
    return content.digestOfCopy(neighbor, spanOf(neighbor));
  }

  @Override
  public long expectedFrom(PeerRef asker) {
    Subscription<S> subscription = subscribers.get(asker);
    return subscription == null ? 0 : content.digestOfOriginal(subscription.span);
  }

  @Override
  public void repair(PeerRef source) {
    sources.remove(source);
    if (!outdated) {
      sources.put(source, spanOf(source));
      content.subscribe(source, spanOf(source));
    }
  }
}

package dev.diadem.internal.services.members;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.kernel.Scramblable;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.routing.Span;
import dev.diadem.proto.MemberSubscribe;
import dev.diadem.proto.MemberUpdate;
import dev.diadem.proto.Message;
import dev.diadem.proto.Page;
import dev.diadem.proto.PageOrBuilder;
import dev.diadem.proto.Removal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The source's side: sends each subscriber its span once, and from then on every change in it. */
final class MemberPublisher implements Layer {
  private static final int MAX_FEEDS = 1024;
  private static final int PAGE_MEMBERS = 512;
  private static final int MAX_PENDING = 1024;

  /** A subscriber may have linked to us a moment before we link to it. */
  private static final long STRANGER_LIFETIME = 3 * Env.SECOND;

  private static final class Subscriber implements Scramblable {
    final Span span;
    final Set<Name> changed = new LinkedHashSet<>();
    final List<Removal> removals = new ArrayList<>();
    final Deadline lease;

    Subscriber(Env env, Span span) {
      this.span = span;
      this.lease = Deadline.after(env, STRANGER_LIFETIME);
    }

    @Override
    public void scramble(ArbitraryState arbitrary) {
      arbitrary.mutate(changed, arbitrary::name);
      arbitrary.mutate(removals, () -> arbitrary.fill(Removal.newBuilder()).build());
      lease.scramble(arbitrary);
    }
  }

  private final Env env;
  private final Links links;
  private final MemberReplica replica;
  private final RecentRemovals removals;
  private final Map<PeerRef, Subscriber> feeds = new LinkedHashMap<>();
  private boolean pending;

  MemberPublisher(Env env, Links links, MemberReplica replica, RecentRemovals removals) {
    this.env = env;
    this.links = links;
    this.replica = replica;
    this.removals = removals;
  }

  void onIdle(PeerRef subscriber) {
    Subscriber feed = feeds.get(subscriber);
    if (feed != null && !feed.changed.isEmpty()) {
      push(subscriber, feed);
    }
  }

  void subscribe(PeerRef subscriber, MemberSubscribe subscribe) {
    Span span = Span.of(subscriber.name(), env.name(), subscribe.getUntil());
    int count = subscribe.getBucketsCount();
    if (count < 1 || count > MemberReplica.MAX_BUCKETS) {
      throw new BadValue("a subscription has 1 to 64 buckets");
    }
    if (feeds.size() >= MAX_FEEDS && !feeds.containsKey(subscriber)) {
      env.count(Count.OVERFLOWS);
      return;
    }
    feeds.put(subscriber, new Subscriber(env, span));
    long[] ours = replica.buckets(span, count);
    long differing = 0;
    for (int i = 0; i < count; i++) {
      differing |= ours[i] == subscribe.getBuckets(i) ? 0 : 1L << i;
    }
    var update = MemberUpdate.newBuilder().addAllRemovals(removals.news(span::contains));
    if (differing != 0) {
      sendPages(
          subscriber, span, Page.newBuilder().setBucketCount(count).setBuckets(differing), update);
    } else if (update.getRemovalsCount() > 0) {
      send(subscriber, update);
    }
  }

  private void sendPages(
      PeerRef subscriber, Span span, Page.Builder page, MemberUpdate.Builder update) {
    page.setFirst(span.first().bytes());
    for (Profile member : replica.in(span)) {
      if (covers(page, member.name())) {
        if (update.getPresentCount() == PAGE_MEMBERS) {
          send(subscriber, update.setPage(page.setUntil(member.name().bytes())));
          update.clear();
          page.setFirst(member.name().bytes());
        }
        update.addPresent(member.wire());
      }
    }
    send(subscriber, update.setPage(page.setUntil(span.untilBytes())));
  }

  static boolean covers(PageOrBuilder page, Name name) {
    return (page.getBuckets() >>> MemberReplica.bucket(name, page.getBucketCount()) & 1) != 0;
  }

  /** What is not queued because too much is, the next check will find. */
  void changed(Name name) {
    for (Subscriber feed : feeds.values()) {
      if (feed.span.contains(name) && feed.changed.size() < MAX_PENDING) {
        feed.changed.add(name);
        pending = true;
      }
    }
  }

  void departed(PeerRef peer, RemovalReason reason) {
    for (Subscriber feed : feeds.values()) {
      if (feed.span.contains(peer.name()) && feed.removals.size() < MAX_PENDING) {
        feed.removals.add(RecentRemovals.wire(peer, reason));
        pending = true;
      }
    }
  }

  /** The digest that this subscriber's copy should have. */
  long expectedFrom(PeerRef subscriber) {
    Subscriber feed = feeds.get(subscriber);
    return feed == null ? 0 : replica.digest(feed.span);
  }

  void cancel(PeerRef subscriber) {
    feeds.remove(subscriber);
  }

  void housekeep(NeighborTable table) {
    feeds.forEach(
        (subscriber, feed) -> {
          if (table.contains(subscriber)) {
            feed.lease.restart();
          }
        });
    feeds.values().removeIf(feed -> feed.lease.isDue());
    pending = true;
  }

  /**
   * One update at a time to each subscriber: at rest that adds no delay, and under churn it
   * batches.
   */
  @Override
  public void flush() {
    if (!pending) {
      return;
    }
    pending = false;
    feeds.forEach(
        (subscriber, feed) -> {
          if (feed.changed.isEmpty() && feed.removals.isEmpty()) {
            return;
          }
          if (links.idle(subscriber)
              || !feed.removals.isEmpty()
              || feed.changed.size() >= PAGE_MEMBERS) {
            push(subscriber, feed);
          }
        });
  }

  private void push(PeerRef subscriber, Subscriber feed) {
    var update = MemberUpdate.newBuilder().addAllRemovals(feed.removals);
    for (Name name : feed.changed) {
      Profile member = replica.get(name);
      if (member == null) {
        update.addAbsent(name.bytes());
      } else {
        update.addPresent(member.wire());
      }
    }
    feed.changed.clear();
    feed.removals.clear();
    send(subscriber, update);
  }

  private void send(PeerRef subscriber, MemberUpdate.Builder update) {
    links.send(subscriber, Message.newBuilder().setMemberUpdate(update));
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    arbitrary.mutate(feeds, arbitrary::ref, unused -> new Subscriber(env, Span.ghost(arbitrary)));
    pending = arbitrary.flip();
  }
}

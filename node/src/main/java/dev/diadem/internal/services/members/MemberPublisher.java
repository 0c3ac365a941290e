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

  private static final class Feed implements Scramblable {
    final Span span;
    final Set<Name> changed = new LinkedHashSet<>();
    final List<Removal> departures = new ArrayList<>();
    final Deadline lease;

    Feed(Env env, Span span) {
      this.span = span;
      this.lease = Deadline.after(env, STRANGER_LIFETIME);
    }

    @Override
    public void scramble(ArbitraryState chaos) {
      chaos.mangle(changed, chaos::name);
      chaos.mangle(departures, () -> chaos.fill(Removal.newBuilder()).build());
      lease.scramble(chaos);
    }
  }

  private final Env env;
  private final Links links;
  private final MemberReplica mirror;
  private final RecentRemovals departures;
  private final Map<PeerRef, Feed> feeds = new LinkedHashMap<>();
  private boolean pending;

  MemberPublisher(Env env, Links links, MemberReplica mirror, RecentRemovals departures) {
    this.env = env;
    this.links = links;
    this.mirror = mirror;
    this.departures = departures;
    links.onIdle(
        subscriber -> {
          Feed feed = feeds.get(subscriber);
          if (feed != null && !feed.changed.isEmpty()) {
            push(subscriber, feed);
          }
        });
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
    feeds.put(subscriber, new Feed(env, span));
    long[] ours = mirror.buckets(span, count);
    long differing = 0;
    for (int i = 0; i < count; i++) {
      differing |= ours[i] == subscribe.getBuckets(i) ? 0 : 1L << i;
    }
    var update = MemberUpdate.newBuilder().addAllRemovals(departures.news(span::contains));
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
    for (Profile member : mirror.in(span)) {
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
    for (Feed feed : feeds.values()) {
      if (feed.span.contains(name) && feed.changed.size() < MAX_PENDING) {
        feed.changed.add(name);
        pending = true;
      }
    }
  }

  void departed(PeerRef peer, RemovalReason fate) {
    for (Feed feed : feeds.values()) {
      if (feed.span.contains(peer.name()) && feed.departures.size() < MAX_PENDING) {
        feed.departures.add(RecentRemovals.wire(peer, fate));
        pending = true;
      }
    }
  }

  /** The digest that this subscriber's copy should have. */
  long expect(PeerRef subscriber) {
    Feed feed = feeds.get(subscriber);
    return feed == null ? 0 : mirror.digest(feed.span);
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
    feeds.values().removeIf(feed -> feed.lease.remaining() == 0);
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
          if (feed.changed.isEmpty() && feed.departures.isEmpty()) {
            return;
          }
          if (links.idle(subscriber)
              || !feed.departures.isEmpty()
              || feed.changed.size() >= PAGE_MEMBERS) {
            push(subscriber, feed);
          }
        });
  }

  private void push(PeerRef subscriber, Feed feed) {
    var update = MemberUpdate.newBuilder().addAllRemovals(feed.departures);
    for (Name name : feed.changed) {
      Profile member = mirror.get(name);
      if (member == null) {
        update.addAbsent(name.bytes());
      } else {
        update.addPresent(member.wire());
      }
    }
    feed.changed.clear();
    feed.departures.clear();
    send(subscriber, update);
  }

  private void send(PeerRef subscriber, MemberUpdate.Builder update) {
    links.send(subscriber, Message.newBuilder().setMemberUpdate(update));
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    chaos.mangle(feeds, chaos::ref, unused -> new Feed(env, Span.ghost(chaos)));
    pending = chaos.flip();
  }
}

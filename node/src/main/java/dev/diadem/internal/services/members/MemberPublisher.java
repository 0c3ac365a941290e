package dev.diadem.internal.services.members;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Pacer;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.routing.Span;
import dev.diadem.internal.routing.SpanSubscriptions;
import dev.diadem.proto.Frame;
import dev.diadem.proto.MemberSubscribe;
import dev.diadem.proto.MemberUpdate;
import dev.diadem.proto.Message;
import dev.diadem.proto.Page;
import dev.diadem.proto.PageOrBuilder;
import dev.diadem.proto.Probe;
import dev.diadem.proto.Removal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** The source's side: sends each subscriber its span once, and from then on every change in it. */
final class MemberPublisher extends OverlayComponent implements Layer {

  private static final int PAGE_MEMBERS = 512;
  private static final int MAX_PENDING = 1024;
  private static final int MAX_AWAITED = 1024;
  private static final long LONGEST_PAUSE = 200 * Env.MILLISECOND;

  /** What one subscriber has yet to be told. */
  static final class Backlog {
    @Capacity(MAX_PENDING)
    final Set<Name> changed = new LinkedHashSet<>();

    @Capacity(MAX_PENDING)
    final List<Removal> removals = new ArrayList<>();
  }

  private final MemberReplica replica;
  private final RecentRemovals removals;
  private final SpanSubscriptions<Backlog> subscriptions;
  private final Pacer pacer;

  /** Those whose link may still hold a removal. */
  @Capacity(MAX_AWAITED)
  private final Set<PeerRef> awaited = new LinkedHashSet<>();

  private boolean pending;

  MemberPublisher(
      Overlay overlay,
      SpanSubscriptions<Backlog> subscriptions,
      MemberReplica replica,
      RecentRemovals removals) {
    super(overlay);
    this.subscriptions = subscriptions;
    this.replica = replica;
    this.removals = removals;
    this.pacer = new Pacer(env, LONGEST_PAUSE);
  }

  void onIdle(PeerRef subscriber) {
    if (pacer.isPaused()) {
      pending = true;
      return;
    }
    var subscription = subscriptions.subscribers().get(subscriber);
    if (subscription != null && !subscription.state().changed.isEmpty()) {
      push(subscriber, subscription.state());
      pacer.count();
    }
  }

  void subscribe(PeerRef subscriber, MemberSubscribe subscribe) {
    int count = subscribe.getBucketsCount();
    if (count < 1 || count > MemberReplica.MAX_BUCKETS) {
      throw new BadValue("a subscription has 1 to 64 buckets");
    }
    Span span = subscriptions.accept(subscriber, subscribe.getUntil());
    if (span == null) {
      return;
    }
    List<Profile> members = replica.in(span);
    long[] ours = MemberReplica.buckets(members, count);
    long differing = 0;
    for (int i = 0; i < count; i++) {
      differing |= ours[i] == subscribe.getBuckets(i) ? 0 : 1L << i;
    }
    var update =
        MemberUpdate.newBuilder()
            .addAllRemovals(removals.news((name, reason) -> span.contains(name)));
    if (differing != 0) {
      var page = Page.newBuilder().setBucketCount(count).setBuckets(differing);
      members.removeIf(member -> !covers(page, member.name()));
      sendPages(subscriber, span, members, page, update);
    } else if (update.getRemovalsCount() > 0) {
      send(subscriber, update);
    }
  }

  private void sendPages(
      PeerRef subscriber,
      Span span,
      List<Profile> members,
      Page.Builder page,
      MemberUpdate.Builder update) {
    page.setFirst(span.first().bytes());
    for (Profile member : members) {
      if (update.getPresentCount() == PAGE_MEMBERS) {
        send(subscriber, update.setPage(page.setUntil(member.name().bytes())));
        update.clear();
        page.setFirst(member.name().bytes());
      }
      update.addPresent(member.wire());
    }
    send(subscriber, update.setPage(page.setUntil(span.untilBytes())));
  }

  static boolean covers(PageOrBuilder page, Name name) {
    return (page.getBuckets() >>> MemberReplica.bucket(name, page.getBucketCount()) & 1) != 0;
  }

  /** What is not queued because too much is, the next check will find. */
  void changed(Name name) {
    enqueue(name, backlog -> backlog.changed, name);
  }

  void departed(PeerRef peer, RemovalReason reason) {
    enqueue(peer.name(), backlog -> backlog.removals, RecentRemovals.wire(peer, reason));
  }

  private <T> void enqueue(Name about, Function<Backlog, Collection<T>> queue, T item) {
    for (var subscription : subscriptions.subscribers().values()) {
      if (subscription.span().contains(about)
          && queue.apply(subscription.state()).size() < MAX_PENDING) {
        queue.apply(subscription.state()).add(item);
        pending = true;
      }
    }
  }

  /**
   * Looks at every backlog, in case corruption has hidden one, and lets each subscriber see how old
   * a removal is that it has yet to get. See {@link SourceClocks}.
   */
  @Override
  public void housekeep() {
    pending = true;
    awaited.removeIf(links::idle);
    for (PeerRef subscriber : awaited) {
      var probe = Probe.newBuilder().setToken(detector.tokens().issue(subscriber.id()));
      wire.send(subscriber, Frame.newBuilder().setProbe(probe));
    }
  }

  /**
   * One update at a time to each subscriber: at rest that adds no delay, and under churn it
   * batches.
   */
  @Override
  public void flush() {
    if (!pending || pacer.isPaused()) {
      return;
    }
    pending = false;
    boolean pushed = false;
    for (var entry : subscriptions.subscribers().entrySet()) {
      Backlog backlog = entry.getValue().state();
      if (!backlog.removals.isEmpty()
          || backlog.changed.size() >= PAGE_MEMBERS
          || (!backlog.changed.isEmpty() && links.idle(entry.getKey()))) {
        push(entry.getKey(), backlog);
        pushed = true;
      }
    }
    if (pushed) {
      pacer.count();
    }
  }

  private void push(PeerRef subscriber, Backlog backlog) {
    var update = MemberUpdate.newBuilder().addAllRemovals(backlog.removals);
    for (Name name : backlog.changed) {
      Profile member = replica.get(name);
      if (member == null) {
        update.addAbsent(name.bytes());
      } else {
        update.addPresent(member.wire());
      }
    }
    backlog.changed.clear();
    backlog.removals.clear();
    send(subscriber, update);
  }

  private void send(PeerRef subscriber, MemberUpdate.Builder update) {
    if (update.getRemovalsCount() > 0) {
      update.setSentAt(env.now());
      if (awaited.size() < MAX_AWAITED) {
        awaited.add(subscriber);
      }
    }
    links.send(subscriber, Message.newBuilder().setMemberUpdate(update));
  }
}

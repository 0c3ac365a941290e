package dev.diadem.internal.services.members;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.routing.Span;
import dev.diadem.proto.MemberSubscribe;
import dev.diadem.proto.MemberUpdate;
import dev.diadem.proto.Message;
import dev.diadem.proto.Page;
import dev.diadem.proto.Removal;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;

/**
 * The subscriber's side: copies each span of names from the neighbour that routing would use for
 * it. That neighbour is closer to every name in the span, so no fact can circle, and a ghost has no
 * source.
 */
final class MemberSubscriber implements Layer {
  /** While the table keeps changing, spans would be fetched only to be fetched again. */
  private static final long QUIET = 25 * Env.MILLISECOND;

  private static final long LONGEST_WAIT = Env.SECOND;
  private static final int BUCKET_MEMBERS = 4;

  private final Env env;
  private final Links links;
  private final Overlay overlay;
  private final MemberReplica replica;
  private final RecentRemovals removals;
  private final Map<PeerRef, Span> subscribed = new LinkedHashMap<>();
  private final Deadline quiet;
  private final Deadline latest;
  private boolean outdated;

  MemberSubscriber(
      Env env, Links links, Overlay overlay, MemberReplica replica, RecentRemovals removals) {
    this.removals = removals;
    this.env = env;
    this.links = links;
    this.overlay = overlay;
    this.replica = replica;
    this.quiet = Deadline.adaptive(env, QUIET);
    this.latest = Deadline.adaptive(env, LONGEST_WAIT);
  }

  void tableChanged() {
    if (!outdated) {
      latest.restart();
    }
    outdated = true;
    quiet.restart();
  }

  @Override
  public void tick() {
    if (outdated && (quiet.wakeWhenDue().isDue() || latest.wakeWhenDue().isDue())) {
      outdated = false;
      renew();
    }
  }

  void housekeep() {
    if (!outdated) {
      renew();
    }
  }

  private void renew() {
    NeighborTable table = overlay.table();
    subscribed.keySet().removeIf(source -> !table.contains(source));
    replica.clearGap(table);
    for (PeerRef neighbor : table.all()) {
      if (!spanOf(neighbor).equals(subscribed.get(neighbor))) {
        subscribe(neighbor);
      }
    }
  }

  void repair(PeerRef source) {
    subscribed.remove(source);
    if (!outdated) {
      subscribe(source);
    }
  }

  private void subscribe(PeerRef source) {
    Span span = spanOf(source);
    subscribed.put(source, span);
    var subscribe = MemberSubscribe.newBuilder().setUntil(span.untilBytes());
    boolean nearest = overlay.table().nearest().contains(source);
    removals.news(name -> nearest || span.contains(name)).stream()
        .filter(Removal::getLeft)
        .forEach(subscribe::addRemovals);
    int count = Math.min(MemberReplica.MAX_BUCKETS, 1 + replica.in(span).size() / BUCKET_MEMBERS);
    for (long digest : replica.buckets(span, count)) {
      subscribe.addBuckets(digest);
    }
    links.send(source, Message.newBuilder().setMemberSubscribe(subscribe));
  }

  Span spanOf(PeerRef neighbor) {
    Span span = Span.behind(neighbor, env.name(), overlay.table());
    return env.settings().tuning().localView() ? span.firstOnly() : span;
  }

  /** Applies the part of an update that its sender is the source for. */
  void apply(PeerRef from, MemberUpdate update) {
    if (!overlay.table().contains(from)) {
      return;
    }
    Span span = spanOf(from);
    List<Profile> present = update.getPresentList().stream().map(Profile::of).toList();
    var absent = new LinkedHashSet<Name>();
    update.getAbsentList().forEach(name -> absent.add(Name.of(name)));
    if (update.hasPage()) {
      absent.addAll(namesOn(update.getPage()));
      present.forEach(member -> absent.remove(member.name()));
    }
    absent.stream().filter(span::contains).forEach(replica::remove);
    present.stream().filter(member -> span.contains(member.name())).forEach(replica::put);
  }

  private List<Name> namesOn(Page page) {
    if (page.getBucketCount() < 1 || page.getBucketCount() > MemberReplica.MAX_BUCKETS) {
      throw new BadValue("a page has 1 to 64 buckets");
    }
    return replica.in(Span.of(env.name(), Name.of(page.getFirst()), page.getUntil())).stream()
        .map(Profile::name)
        .filter(name -> MemberPublisher.covers(page, name))
        .toList();
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    // Claiming the right span for a neighbour that was never asked is the consistent-looking lie.
    arbitrary.mutate(
        subscribed,
        arbitrary::ref,
        peer -> arbitrary.flip() ? spanOf(peer) : Span.ghost(arbitrary));
    outdated = arbitrary.flip();
    arbitrary.scramble(quiet, latest);
  }
}

package dev.diadem.internal.services.members;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.routing.Span;
import dev.diadem.internal.routing.SpanSubscriptions;
import dev.diadem.proto.MemberSubscribe;
import dev.diadem.proto.MemberUpdate;
import dev.diadem.proto.Message;
import dev.diadem.proto.Page;
import dev.diadem.proto.Removal;
import java.util.LinkedHashSet;
import java.util.List;

/** The subscriber's side: asks for the members of a span, and applies updates to the replica. */
final class MemberSubscriber extends OverlayComponent implements SpanSubscriptions.Content {

  private static final int BUCKET_MEMBERS = 4;

  private final MemberReplica replica;
  private final RecentRemovals removals;

  MemberSubscriber(Overlay overlay, MemberReplica replica, RecentRemovals removals) {
    super(overlay);
    this.removals = removals;
    this.replica = replica;
  }

  @Override
  public void subscribe(PeerRef source, Span span) {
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

  @Override
  public Span narrow(Span span) {
    return env.settings().tuning().localView() ? span.firstOnly() : span;
  }

  @Override
  public void prune(NeighborTable table) {
    replica.clearGap(table);
  }

  @Override
  public long digestOfCopy(PeerRef source, Span span) {
    return replica.digest(span);
  }

  @Override
  public long digestOfOriginal(Span span) {
    return replica.digest(span);
  }

  /** Applies the part of an update that lies in its sender's span. */
  void apply(Span span, MemberUpdate update) {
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
}

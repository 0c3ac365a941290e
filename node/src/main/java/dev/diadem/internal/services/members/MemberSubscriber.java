package dev.diadem.internal.services.members;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.routing.Span;
import dev.diadem.internal.routing.SpanSubscriptions;
import dev.diadem.proto.MemberSubscribe;
import dev.diadem.proto.MemberUpdate;
import dev.diadem.proto.Message;
import dev.diadem.proto.Page;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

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
    subscribe.addAllRemovals(
        removals.news(
            (name, reason) -> reason == RemovalReason.LEFT && (nearest || span.contains(name))));
    List<Profile> known = replica.in(span);
    int count = Math.min(MemberReplica.MAX_BUCKETS, 1 + known.size() / BUCKET_MEMBERS);
    for (long digest : MemberReplica.buckets(known, count)) {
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
    var present = new ArrayList<Profile>(update.getPresentCount());
    for (int i = 0; i < update.getPresentCount(); i++) {
      present.add(Profile.of(update.getPresent(i)));
    }
    if (update.getAbsentCount() > 0 || update.hasPage()) {
      for (Name name : absent(update, present)) {
        if (span.contains(name)) {
          replica.remove(name);
        }
      }
    }
    for (Profile member : present) {
      if (span.contains(member.name())) {
        replica.put(member);
      }
    }
  }

  /** Those that an update names as such, and those that its page should have had. */
  private Set<Name> absent(MemberUpdate update, List<Profile> present) {
    var absent = new LinkedHashSet<Name>();
    update.getAbsentList().forEach(name -> absent.add(Name.of(name)));
    if (update.hasPage()) {
      Page page = update.getPage();
      if (page.getBucketCount() < 1 || page.getBucketCount() > MemberReplica.MAX_BUCKETS) {
        throw new BadValue("a page has 1 to 64 buckets");
      }
      for (Profile member :
          replica.in(Span.of(env.name(), Name.of(page.getFirst()), page.getUntil()))) {
        if (MemberPublisher.covers(page, member.name())) {
          absent.add(member.name());
        }
      }
      present.forEach(member -> absent.remove(member.name()));
    }
    return absent;
  }
}

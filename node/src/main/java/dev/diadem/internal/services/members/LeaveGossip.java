package dev.diadem.internal.services.members;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.MemberUpdate;
import dev.diadem.proto.Message;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;

/**
 * Carries a leave that did not come from its source back toward its place in the order, and across
 * that place. When all of a leaver's neighbours leave too, no source is left to report it, and it
 * would otherwise pass for a failure.
 */
final class LeaveGossip extends OverlayComponent implements Layer {
  private final Set<PeerRef> fresh = new LinkedHashSet<>();

  LeaveGossip(Overlay overlay) {
    super(overlay);
  }

  void spread(PeerRef leaver) {
    fresh.add(leaver);
  }

  @Override
  public void flush() {
    if (fresh.isEmpty()) {
      return;
    }
    var updates = new LinkedHashMap<PeerRef, MemberUpdate.Builder>();
    for (PeerRef leaver : fresh) {
      var targets = new LinkedHashSet<>(overlay.table().nearest());
      Optional.ofNullable(overlay.table().toward(leaver.name())).ifPresent(targets::add);
      for (PeerRef target : targets) {
        updates
            .computeIfAbsent(target, unused -> MemberUpdate.newBuilder())
            .addRemovals(RecentRemovals.wire(leaver, RemovalReason.LEFT));
      }
    }
    fresh.clear();
    updates.forEach(
        (target, update) -> links.send(target, Message.newBuilder().setMemberUpdate(update)));
  }
}

package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.services.hashing.Roster;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.internal.services.messaging.Messaging;
import java.util.List;

/**
 * Drops the replicas of publishers that are gone. A timer alone drops none from a shard that keeps
 * its standing: the member list or a complete search has to show that the publisher is no member.
 */
final class ReplicaExpiry extends OverlayComponent implements Layer {
  private static final long OVERDUE = Renewals.INTERVAL + 3 * Env.SECOND;
  private static final long SEEK_AGAIN = 2 * Env.SECOND;
  private static final long ABANDONED = 30 * Env.SECOND;
  private static final int SEARCHES_A_SECOND = 64;

  private final Shards shards;
  private final Membership members;
  private final Messaging messaging;

  ReplicaExpiry(Overlay overlay, Shards shards, Membership members, Messaging messaging) {
    super(overlay);
    this.shards = shards;
    this.members = members;
    this.messaging = messaging;
  }

  void drop(PeerRef publisher) {
    shards.forEach((prefix, shard) -> shards.drop(shard, publisher));
  }

  @Override
  public void onLeaving(PeerRef peer, Overlay.LeaveSource source) {
    if (env.settings().tuning().localView() && !peer.equals(env.self())) {
      drop(peer);
    }
  }

  @Override
  public void housekeep() {
    shards.forEach(this::expire);
  }

  private void expire(String prefix, Shard shard) {
    boolean listed = !env.settings().tuning().localView();
    int searches = 0;
    for (PeerRef publisher : List.copyOf(shard.replicas.keySet())) {
      Replica replica = shard.replicas.get(publisher);
      long age = replica == null ? 0 : env.since(replica.renewedAt);
      if (!publisher.name().toString().startsWith(prefix)
          || (listed && !members.isShown(publisher))) {
        shards.drop(shard, publisher);
      } else if (age > ABANDONED && shard.hasStanding()) {
        shards.giveUp(shard);
      } else if (age > ABANDONED && shard.phase != Shard.Phase.HELD) {
        shards.drop(shard, publisher);
      } else if (age > OVERDUE && listed) {
        shard.wantPull(publisher);
      } else if (age > OVERDUE
          && replica != null
          && env.since(replica.soughtAt) >= SEEK_AGAIN
          && searches++ < SEARCHES_A_SECOND) {
        seek(shard, publisher, replica);
      }
    }
  }

  private void seek(Shard shard, PeerRef publisher, Replica replica) {
    replica.soughtAt = env.now();
    Roster.search(
        messaging,
        Interval.of(publisher.name()),
        roster -> {
          if (!replica.equals(shard.replicas.get(publisher))
              || env.since(replica.renewedAt) <= OVERDUE) {
            return;
          }
          if (roster.refs().contains(publisher)) {
            shard.wantPull(publisher);
          } else if (roster.complete()) {
            shards.drop(shard, publisher);
          }
        });
  }
}

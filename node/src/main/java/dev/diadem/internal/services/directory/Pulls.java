package dev.diadem.internal.services.directory;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.services.hashing.Roster;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.DirectoryMessage;
import dev.diadem.proto.DirectoryPage;
import dev.diadem.proto.DirectoryPair;
import dev.diadem.proto.DirectoryPull;
import java.util.ArrayList;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Fetches publishers' entries for a shard that is held, a few publishers at a time. */
final class Pulls extends OverlayComponent implements Layer {
  private static final int AT_ONCE = 32;
  private static final long VIEW_RETRY = 20 * Env.MILLISECOND;
  private static final long LONGEST_SILENCE = 2 * Env.SECOND;

  private final Shards shards;
  private final Standpoints standpoints;
  private final Mailbox mailbox;
  private final Membership members;
  private final Messaging messaging;

  Pulls(
      Overlay overlay,
      Shards shards,
      Standpoints standpoints,
      Mailbox mailbox,
      Membership members,
      Messaging messaging) {
    super(overlay);
    this.members = members;
    this.messaging = messaging;
    this.shards = shards;
    this.standpoints = standpoints;
    this.mailbox = mailbox;
  }

  @Override
  public void flush() {
    if (!shards.isEmpty()) {
      shards.forEach(this::advance);
    }
  }

  private void advance(String prefix, Shard shard) {
    if (shard.phase != Shard.Phase.HELD || shard.pulls.isEmpty()) {
      return;
    }
    for (PeerRef publisher : shard.pulls.keySet().stream().limit(AT_ONCE).toList()) {
      Shard.Pull pull = shard.pulls.get(publisher);
      if (pull == null) {
        continue;
      }
      if (!publisher.name().toString().startsWith(prefix)) {
        env.count(Count.REPAIRS);
        shards.giveUp(shard);
        return;
      }
      pull.progressAt = pull.progressAt < 0 ? env.now() : pull.progressAt;
      if (env.since(pull.progressAt) > LONGEST_SILENCE + 2 * paths.allowance(publisher)) {
        onSilence(shard, publisher, pull);
      } else if (pull.sentAt < 0 || (pull.otherView && env.since(pull.sentAt) >= retryOf(pull))) {
        send(prefix, shard, publisher, pull);
      } else if (pull.otherView) {
        env.wakeIn(retryOf(pull));
      }
    }
  }

  private long retryOf(Shard.Pull pull) {
    return Math.max(VIEW_RETRY, env.since(pull.progressAt) / 4);
  }

  /** One that is owed by a member goes on until the list drops that member. */
  private void onSilence(Shard shard, PeerRef publisher, Shard.Pull pull) {
    env.wakeIn(0);
    if (!pull.owed) {
      shard.pulls.remove(publisher);
    } else if (!members.isShown(publisher)) {
      shards.giveUp(shard);
    } else {
      shard.owePull(publisher);
      Roster.search(
          messaging,
          Interval.of(publisher.name()),
          roster -> {
            if (roster.oldRelease()) {
              shards.meetOldRelease(shard);
            }
          });
    }
  }

  private void send(String prefix, Shard shard, PeerRef publisher, Shard.Pull pull) {
    pull.id = env.random().nextLong();
    pull.sentAt = env.now();
    pull.otherView = false;
    var request =
        DirectoryPull.newBuilder()
            .setId(pull.id)
            .setPrefix(prefix)
            .setMask(shard.mask)
            .setStandpoint(standpoints.toward(publisher, prefix));
    Replica replica = shard.replicas.get(publisher);
    if (pull.after != null) {
      request.setAfter(pull.after.bytes());
    } else if (replica != null) {
      replica.trimTo(shards.regionOf(shard));
      request.setDigest(replica.digest());
    }
    mailbox.send(publisher, DirectoryMessage.newBuilder().setPull(request));
  }

  void onPage(PeerRef from, DirectoryPage page) {
    Shard shard = shards.get(page.getPrefix());
    Shard.Pull pull = shard == null ? null : shard.pulls.get(from);
    if (shard == null || pull == null || pull.sentAt < 0 || pull.id != page.getId()) {
      return;
    }
    if (page.getStatus() == DirectoryPage.Status.OTHER_VIEW) {
      pull.otherView = true;
      return;
    }
    NavigableMap<HashedKey, ByteString> entries = entriesOf(page);
    Replica replica = shards.replicaFor(shard, from, Profile.of(page.getPublisher()));
    if (replica == null) {
      env.count(Count.OVERFLOWS);
      return;
    }
    boolean more = page.getStatus() == DirectoryPage.Status.MORE && !entries.isEmpty();
    if (page.getStatus() != DirectoryPage.Status.SAME) {
      env.count(Count.DIRECTORY_PAGES);
      NavigableMap<HashedKey, ByteString> rest =
          pull.after == null
              ? replica.entries
              : replica.entries.tailMap(HashedKey.of(pull.after), false);
      pull.truncated |= !replace(replica, rest, more ? entries.lastKey() : null, entries);
    }
    replica.renewedAt = env.now();
    replica.truncated = pull.truncated || (more && replica.truncated);
    if (more) {
      pull.after = entries.lastKey().key();
      pull.sentAt = -1;
      pull.progressAt = env.now();
    } else {
      shard.pulls.remove(from);
      shards.dropIfEmpty(shard, from);
    }
  }

  private static NavigableMap<HashedKey, ByteString> entriesOf(DirectoryPage page) {
    var entries = new TreeMap<HashedKey, ByteString>();
    for (DirectoryPair pair : page.getEntriesList()) {
      DirectoryLimits.checkValue(pair.getValue().size());
      entries.put(HashedKey.of(Key.of(pair.getKey())), pair.getValue());
    }
    return entries;
  }

  /** A page stands for all of the rest up to its last key, if any. Says whether there was room. */
  private boolean replace(
      Replica replica,
      NavigableMap<HashedKey, ByteString> rest,
      @Nullable HashedKey last,
      Map<HashedKey, ByteString> entries) {
    var gone = new ArrayList<HashedKey>();
    for (HashedKey key : rest.keySet()) {
      if (last != null && key.compareTo(last) > 0) {
        break;
      } else if (!entries.containsKey(key)) {
        gone.add(key);
      }
    }
    gone.forEach(key -> shards.remove(replica, key));
    boolean room = true;
    for (var entry : entries.entrySet()) {
      if (!shards.put(replica, entry.getKey(), entry.getValue())) {
        shards.remove(replica, entry.getKey());
        room = false;
      }
    }
    if (!room) {
      env.warn(
          Count.DIRECTORY_TRUNCATIONS,
          () -> "No memory for all directory entries that this peer holds; give it a larger heap");
    }
    return room;
  }
}

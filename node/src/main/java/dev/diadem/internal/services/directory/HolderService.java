package dev.diadem.internal.services.directory;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Listing;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.services.hashing.HashRouter;
import dev.diadem.internal.services.hashing.Region;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.proto.DirectoryCheck;
import dev.diadem.proto.DirectoryCheckAck;
import dev.diadem.proto.DirectoryFind;
import dev.diadem.proto.DirectoryMessage;
import dev.diadem.proto.DirectoryReply;
import dev.diadem.proto.DirectoryRequest;
import dev.diadem.proto.DirectoryWrite;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Serves finds, writes and checks. It keeps no request: one that comes too early is told so. */
final class HolderService extends OverlayComponent {
  /** For so long a claim that met the release 46989d7 answers for later requests too. */
  private static final long REFUSAL_STANDS = Env.SECOND;

  /** Likewise for checks, for which nobody waits. A corrupt time delays a holder as long. */
  private static final long REFUSAL_STANDS_FOR_CHECKS = 20 * Env.SECOND;

  private static final int LISTING_OVERHEAD = 16;

  private final Shards shards;
  private final Claims claims;
  private final Watchers watchers;
  private final Mailbox mailbox;
  private final HashRouter router;
  private final Membership members;

  HolderService(
      Overlay overlay,
      Shards shards,
      Claims claims,
      Watchers watchers,
      Mailbox mailbox,
      HashRouter router,
      Membership members) {
    super(overlay);
    this.shards = shards;
    this.claims = claims;
    this.watchers = watchers;
    this.mailbox = mailbox;
    this.router = router;
    this.members = members;
  }

  void onRequest(PeerRef from, DirectoryRequest request) {
    env.count(Count.DIRECTORY_REQUESTS);
    DirectoryReply.Builder reply = serve(from, request).setId(request.getId());
    mailbox.send(from, DirectoryMessage.newBuilder().setReply(reply));
  }

  private static DirectoryReply.Builder status(DirectoryReply.Status status) {
    return DirectoryReply.newBuilder().setStatus(status);
  }

  private DirectoryReply.Builder serve(PeerRef from, DirectoryRequest request) {
    var key = HashedKey.of(Key.of(request.getKey()));
    String prefix = request.getPrefix();
    long expected = router.ownMask(prefix).orElse(request.getMask());
    Shard shard =
        !env.leaving() && new Region(env.name().bits(), expected).contains(key.hash())
            ? shards.open(prefix)
            : null;
    if (shard == null) {
      return status(DirectoryReply.Status.NOT_HOLDER);
    }
    if (env.since(shard.oldReleaseAt) < REFUSAL_STANDS) {
      return status(DirectoryReply.Status.OLD_RELEASE);
    }
    boolean sharesView = claims.hear(prefix, request.getStandpoint());
    if (sharesView) {
      shard.wantedAt = env.now();
      shards.narrow(shard, expected);
      if (shard.phase == Shard.Phase.HELD && !shards.regionOf(shard).contains(key.hash())) {
        // Either a peer has gone, or the asker has yet to hear of a new one.
        shards.giveUp(shard);
        return status(DirectoryReply.Status.NOT_HOLDER);
      }
    }
    if (sharesView && shard.hasStanding()) {
      return request.hasWrite()
          ? write(shard, from, key, request.getWrite())
          : find(shard, from, key, request.getFind(), DirectoryReply.Status.DONE);
    }
    return request.getFind().getImpatient()
        ? find(shard, from, key, request.getFind(), DirectoryReply.Status.INCOMPLETE)
        : status(DirectoryReply.Status.NOT_YET);
  }

  private DirectoryReply.Builder write(
      Shard shard, PeerRef from, HashedKey key, DirectoryWrite write) {
    DirectoryLimits.checkValue(write.getValue().size());
    Replica replica = shards.replicaFor(shard, from, Profile.of(write.getPublisher()));
    var status = DirectoryReply.Status.DONE;
    if (!write.hasValue()) {
      if (replica != null) {
        shards.remove(replica, key);
      }
    } else if (replica != null && !replica.entries.containsKey(key) && isCrowded(shard, key)) {
      status = DirectoryReply.Status.TOO_MANY_PUBLISHERS;
    } else if (replica == null || !shards.put(replica, key, write.getValue())) {
      status = DirectoryReply.Status.NO_MEMORY;
    }
    shards.dropIfEmpty(shard, from);
    return status(status);
  }

  private static boolean isCrowded(Shard shard, HashedKey key) {
    return shard.replicas.size() > DirectoryLimits.MAX_PUBLISHERS
        && shard.replicas.values().stream().filter(other -> other.entries.containsKey(key)).count()
            >= DirectoryLimits.MAX_PUBLISHERS;
  }

  /** The answer has the given status at best. One that has to be cut keeps the nearest entries. */
  private DirectoryReply.Builder find(
      Shard shard, PeerRef asker, HashedKey key, DirectoryFind find, DirectoryReply.Status best) {
    List<Listing> all = listingsOf(shard, key, asker.name());
    int kept = 0;
    for (int room = DirectoryLimits.MAX_ANSWER_BYTES; kept < all.size(); kept++) {
      Listing next = all.get(kept);
      room -= next.publisher().wire().getSerializedSize() + next.value().size() + LISTING_OVERHEAD;
      if (room < 0) {
        break;
      }
    }
    var found =
        new Found(
            all.subList(0, kept),
            best == DirectoryReply.Status.DONE
                && kept == all.size()
                && shard.replicas.values().stream().noneMatch(replica -> replica.truncated));
    var reply = status(found.complete() ? best : DirectoryReply.Status.INCOMPLETE);
    if (find.getWatch()) {
      watchers.add(key.key(), asker);
      if (find.getKnown() == found.digest()) {
        return reply.setUnchanged(true);
      }
    }
    for (Listing entry : found.entries()) {
      reply.addEntriesBuilder().setPublisher(entry.publisher().wire()).setValue(entry.value());
    }
    return reply;
  }

  private List<Listing> listingsOf(Shard shard, HashedKey key, Name asker) {
    var listings = new ArrayList<Listing>();
    shard.replicas.forEach(
        (peer, replica) -> {
          ByteString value = replica.entries.get(key);
          if (value != null) {
            boolean listed = members.isShown(peer) && members.isListed(peer);
            listings.add(new Listing(listed ? members.describe(peer) : replica.publisher, value));
          }
        });
    listings.sort(
        Comparator.<Listing>comparingInt(
                entry -> -Prefixes.nearness(asker, entry.publisher().name()))
            .thenComparing(entry -> entry.publisher().ref()));
    return listings;
  }

  DirectoryCheckAck onCheck(PeerRef from, DirectoryCheck check) {
    String prefix = check.getPrefix();
    var ack = DirectoryCheckAck.newBuilder().setPrefix(prefix);
    long expected = router.ownMask(prefix).orElse(check.getMask());
    if (!claims.hear(prefix, check.getStandpoint()) || env.leaving()) {
      return ack.build();
    }
    Shard shard = expected == check.getMask() ? shards.open(prefix) : null;
    if (shard == null) {
      return ack.setMask(expected).build();
    }
    if (env.since(shard.oldReleaseAt) > REFUSAL_STANDS_FOR_CHECKS) {
      shard.wantedAt = env.now();
    }
    shards.narrow(shard, expected);
    if (shard.phase == Shard.Phase.HELD && shard.mask != expected) {
      shards.giveUp(shard);
      return ack.setMask(shard.mask).build();
    }
    renew(shard, from, check.getDigest());
    // A claim that is under way may still miss this publisher, so it is to check again.
    return ack.setCounted(shard.phase == Shard.Phase.HELD).build();
  }

  /** A shard that is not held fetches everything once it is. */
  private void renew(Shard shard, PeerRef publisher, long digest) {
    Replica replica = shard.replicas.get(publisher);
    if (replica != null && shard.phase == Shard.Phase.HELD) {
      replica.trimTo(shards.regionOf(shard));
    }
    if (replica != null && digest == Renewals.digestOf(replica.digest(), replica.publisher)) {
      replica.recount();
      replica.renewedAt = env.now();
      replica.truncated = false;
    } else {
      shard.wantPull(publisher);
    }
  }
}

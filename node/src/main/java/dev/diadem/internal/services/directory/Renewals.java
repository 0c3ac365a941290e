package dev.diadem.internal.services.directory;

import dev.diadem.DiademException;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.services.hashing.HashRoute;
import dev.diadem.internal.services.hashing.Holder;
import dev.diadem.internal.services.hashing.HolderIndex;
import dev.diadem.proto.DirectoryCheck;
import dev.diadem.proto.DirectoryCheckAck;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Standpoint;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;

/**
 * Sends each holder of our entries one digest of them in every round. That keeps them there, and
 * shows the holder whether it has to fetch them again.
 */
final class Renewals extends OverlayComponent implements Layer {
  static final long INTERVAL = 8 * Env.SECOND;
  private static final long RETRY = 500 * Env.MILLISECOND;
  private static final int MAX_HOLDERS = 16_384;
  private static final int LOOKUPS_A_PASS = 64;

  /** A holder that has left so many checks unanswered is looked up afresh. */
  private static final int ATTEMPTS = 3;

  /** The round in one prefix. A pass checks the holders at which no check has counted yet. */
  private static final class Round {
    @Capacity(MAX_HOLDERS)
    final Set<PeerRef> counted = new HashSet<>();

    @Capacity(MAX_HOLDERS)
    final Map<PeerRef, Integer> unanswered = new HashMap<>();

    /** The last pass has found a holder for every entry. */
    boolean placed;

    int lookups;
  }

  private final KnownHolders holders;
  private final Standpoints standpoints;

  @NotState(NotState.Reason.INPUT)
  private final OwnEntries own;

  @Capacity(Prefixes.MOST)
  private final Map<String, Round> rounds = new LinkedHashMap<>();

  private final BiFunction<PeerRef, DirectoryCheck, DirectoryCheckAck> ownHolder;
  private final Deadline nextRound;
  private final Deadline nextPass;

  Renewals(
      Overlay overlay,
      KnownHolders holders,
      Standpoints standpoints,
      OwnEntries own,
      BiFunction<PeerRef, DirectoryCheck, DirectoryCheckAck> ownHolder) {
    super(overlay);
    this.holders = holders;
    this.standpoints = standpoints;
    this.own = own;
    this.ownHolder = ownHolder;
    this.nextRound = new Deadline(env, INTERVAL);
    this.nextPass = Deadline.adaptive(env, RETRY);
  }

  static long digestOf(long entries, Profile publisher) {
    return Digests.mix(entries, publisher.digest());
  }

  void beginRound() {
    if (own.size() > 0) {
      nextRound.expire();
      env.wakeIn(0);
    }
  }

  @Override
  public void tick() {
    if (own.size() == 0 || env.leaveAnnounced()) {
      rounds.clear();
      return;
    }
    if (nextRound.restartIfNearlyDue()) {
      rounds.clear();
      Prefixes.of(env.name()).forEach(prefix -> rounds.put(prefix, new Round()));
      nextPass.expire();
    }
    if (!rounds.isEmpty() && nextPass.wakeWhenDue().restartIfDue()) {
      rounds.keySet().retainAll(Prefixes.of(env.name()));
      new LinkedHashMap<>(rounds).forEach(this::pass);
    }
  }

  private void pass(String prefix, Round round) {
    HolderIndex index = holders.index(prefix);
    var digests = new LinkedHashMap<Holder, Long>();
    var unplaced = new ArrayList<Long>();
    for (OwnEntries.Entry entry : own.all()) {
      Holder holder = index.holderOf(entry.key.hash());
      if (holder == null) {
        unplaced.add(entry.key.hash());
      } else if (!round.counted.contains(holder.peer())) {
        digests.merge(holder, entry.digest, Long::sum);
      }
    }
    round
        .unanswered
        .keySet()
        .retainAll(digests.keySet().stream().map(Holder::peer).collect(Collectors.toSet()));
    round.placed = false;
    Standpoint standpoint = standpoints.towardAll(prefix);
    digests.forEach((holder, digest) -> check(prefix, round, holder, digest, standpoint));
    round.placed = unplaced.isEmpty();
    lookUp(prefix, round, unplaced);
    endIfDone(prefix, round);
  }

  private void check(
      String prefix, Round round, Holder holder, long digest, Standpoint standpoint) {
    var check =
        DirectoryCheck.newBuilder()
            .setPrefix(prefix)
            .setMask(holder.mask())
            .setDigest(digestOf(digest, env.profile()))
            .setStandpoint(standpoints.toward(holder.peer(), standpoint));
    int attempts = round.unanswered.merge(holder.peer(), 1, Integer::sum);
    if (holder.peer().equals(env.self())) {
      onAck(env.self(), ownHolder.apply(env.self(), check.build()));
    } else if (attempts <= ATTEMPTS) {
      env.count(Count.DIRECTORY_CHECKS);
      wire.send(holder.peer(), Frame.newBuilder().setDirectoryCheck(check));
    } else {
      round.unanswered.put(holder.peer(), 0);
      holders.forget(prefix, holder.peer());
      round.placed = false;
    }
  }

  /** The hashes are in order, so a few that are evenly spaced find different holders. */
  private void lookUp(String prefix, Round round, List<Long> hashes) {
    int count = round.lookups > 0 ? 0 : Math.min(hashes.size(), LOOKUPS_A_PASS);
    for (int i = 0; i < count; i++) {
      round.lookups++;
      holders.lookUp(
          prefix,
          hashes.get(i * hashes.size() / count),
          new Reply<>() {
            @Override
            public void succeed(HashRoute found) {
              round.lookups--;
              if (found.oldRelease()) {
                rounds.remove(prefix);
              }
            }

            @Override
            public void fail(DiademException failure) {
              round.lookups--;
            }
          });
    }
  }

  void onAck(PeerRef holder, DirectoryCheckAck ack) {
    Round round = rounds.get(ack.getPrefix());
    if (round == null || !round.unanswered.containsKey(holder)) {
      return;
    }
    if (ack.getCounted()) {
      round.unanswered.remove(holder);
      round.counted.add(holder);
    } else {
      round.unanswered.put(holder, 0);
    }
    if (ack.hasMask()) {
      holders.correct(ack.getPrefix(), holder, ack.getMask());
    }
    endIfDone(ack.getPrefix(), round);
  }

  private void endIfDone(String prefix, Round round) {
    if (round.placed && round.unanswered.isEmpty()) {
      rounds.remove(prefix);
    }
  }
}

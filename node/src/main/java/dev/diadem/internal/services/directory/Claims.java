package dev.diadem.internal.services.directory;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.services.hashing.HashRouter;
import dev.diadem.internal.services.hashing.Region;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.PrefixSurvey;
import dev.diadem.proto.PrefixVisit;
import dev.diadem.proto.Standpoint;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Gains the standing to say {@code complete}, by two complete fan-outs over the prefix. The fence
 * makes every other peer give up its part of the region, so from then on nobody else confirms a
 * write there. The collect finds who has entries in it, and the {@link Pulls} fetch those.
 */
final class Claims extends OverlayComponent implements Layer {
  private static final TimeLimit LIMIT = TimeLimit.of(DirectoryLimits.TIMEOUT);
  private static final long SHORTEST_BACK_OFF = 20 * Env.MILLISECOND;
  private static final int MOST_DOUBLINGS = 5;

  /** Publishers' checks keep a shard wanted. */
  private static final long WANTED_FOR = Renewals.INTERVAL + 2 * Env.SECOND;

  private final Shards shards;
  private final Standpoints standpoints;
  private final Ownership ownership;
  private final Messaging messaging;
  private final HashRouter router;

  Claims(
      Overlay overlay,
      Shards shards,
      Standpoints standpoints,
      Ownership ownership,
      Messaging messaging,
      HashRouter router) {
    super(overlay);
    this.shards = shards;
    this.standpoints = standpoints;
    this.ownership = ownership;
    this.messaging = messaging;
    this.router = router;
  }

  /** Takes in another peer's doubt, and says whether it shares our view. */
  boolean hear(String prefix, Standpoint other) {
    Shard shard = shards.get(prefix);
    if (shard != null) {
      takeDoubt(shard, other);
    }
    return standpoints.sharesView(prefix, other);
  }

  void takeDoubt(Shard shard, Standpoint other) {
    if (shard.phase != Shard.Phase.UNCLAIMED && standpoints.doubts(other, shard.claimedAt)) {
      postpone(shard);
    }
  }

  /** Many peers come to doubt at about the same time, and each doubt would end an earlier claim. */
  void postpone(Shard shard) {
    shards.giveUp(shard);
    shard.failedAt = env.now();
    shard.failures = Math.max(shard.failures + 1, MOST_DOUBLINGS - 1);
  }

  /** This peer's part of somebody's fence. */
  FanOutResult onFence(Name claimant, PrefixSurvey fence) {
    boolean sharesView = hear(fence.getPrefix(), fence.getStandpoint());
    Shard shard = shards.get(fence.getPrefix());
    if (shard != null) {
      shards.narrow(shard, Region.split(env.name(), claimant));
    }
    long split = Region.split(claimant, env.name());
    if (sharesView && (fence.getMask() & split) == split) {
      return FanOutResult.DONE;
    }
    var visit = PrefixVisit.newBuilder().setCurrent(true).setOtherView(!sharesView);
    return FanOutResult.reply(env.name(), visit.build().toByteString());
  }

  @Override
  public void housekeep() {
    shards.forEach(
        (prefix, shard) -> {
          boolean claiming =
              shard.phase == Shard.Phase.FENCING || shard.phase == Shard.Phase.COLLECTING;
          if (claiming && env.since(shard.claimedAt) > LIMIT.nanos()) {
            shards.giveUp(shard);
          }
        });
  }

  @Override
  public void flush() {
    if (!shards.isEmpty()) {
      shards.forEach(this::claimIfDue);
    }
  }

  private void claimIfDue(String prefix, Shard shard) {
    if (env.leaving()) {
      shards.giveUp(shard);
      return;
    }
    if (shard.phase != Shard.Phase.UNCLAIMED
        || env.since(shard.wantedAt) > WANTED_FOR
        || ownership.range() == null) {
      return;
    }
    long backOff =
        (SHORTEST_BACK_OFF << Math.max(0, Math.min(shard.failures, MOST_DOUBLINGS)))
            + env.localHealth().allowance();
    if (env.since(shard.failedAt) < backOff) {
      env.wakeIn(backOff - env.since(shard.failedAt));
      return;
    }
    env.count(Count.DIRECTORY_CLAIMS);
    shard.claim = env.random().nextLong();
    shard.claimedAt = env.now();
    shard.mask = router.ownMask(prefix).orElse(0);
    shard.pulls.clear();
    survey(prefix, shard, Shard.Phase.FENCING, visits -> onFenced(prefix, shard, visits));
  }

  private void survey(
      String prefix, Shard shard, Shard.Phase phase, Consumer<Map<Name, PrefixVisit>> next) {
    long claim = shard.claim;
    shard.phase = phase;
    var survey =
        PrefixSurvey.newBuilder()
            .setStep(
                phase == Shard.Phase.FENCING ? PrefixSurvey.Step.FENCE : PrefixSurvey.Step.COLLECT)
            .setPrefix(prefix)
            .setMask(shard.mask)
            .setStandpoint(standpoints.towardAll(prefix));
    messaging.survey(
        Interval.ofPrefix(prefix),
        survey.build().toByteString(),
        LIMIT,
        result -> {
          if (shard.claim == claim && shard.phase == phase) {
            try {
              onResult(shard, result, next);
            } catch (InvalidProtocolBufferException | BadValue corrupt) {
              fail(shard);
            }
          }
        });
  }

  private void onResult(Shard shard, FanOutResult result, Consumer<Map<Name, PrefixVisit>> next)
      throws InvalidProtocolBufferException {
    var visits = new LinkedHashMap<Name, PrefixVisit>();
    for (var part : result.contributions().entrySet()) {
      visits.put(part.getKey(), PrefixVisit.parseFrom(part.getValue()));
    }
    if (!visits.values().stream().allMatch(PrefixVisit::getCurrent)) {
      shards.meetOldRelease(shard);
      fail(shard);
    } else if (!result.complete() || visits.values().stream().anyMatch(PrefixVisit::getOtherView)) {
      fail(shard);
    } else {
      next.accept(visits);
    }
  }

  private void fail(Shard shard) {
    shards.giveUp(shard);
    shard.failedAt = env.now();
    shard.failures++;
    env.wakeIn(SHORTEST_BACK_OFF);
  }

  private void onFenced(String prefix, Shard shard, Map<Name, PrefixVisit> visits) {
    visits.keySet().forEach(name -> shards.narrow(shard, Region.split(env.name(), name)));
    survey(prefix, shard, Shard.Phase.COLLECTING, collected -> onCollected(shard, collected));
  }

  /** A member that has joined meanwhile is owed a pull already. */
  private void onCollected(Shard shard, Map<Name, PrefixVisit> visits) {
    List<PeerRef> publishers =
        visits.values().stream().map(visit -> PeerRef.of(visit.getPublisher())).toList();
    shard.phase = Shard.Phase.HELD;
    shard.failures = 0;
    shard.oldReleaseAt = -1;
    publishers.forEach(shard::owePull);
    for (PeerRef publisher : List.copyOf(shard.replicas.keySet())) {
      if (!shard.pulls.containsKey(publisher)) {
        shards.drop(shard, publisher);
      }
    }
    env.wakeIn(0);
  }
}

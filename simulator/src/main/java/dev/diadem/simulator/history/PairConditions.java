package dev.diadem.simulator.history;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.kernel.ProbeTokens;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Network;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToLongBiFunction;
import java.util.random.RandomGenerator;

/** Each pair's own delay, and the loss, duplication and hold-ups that faults add for a while. */
final class PairConditions implements Network.Conditions {
  private static final double MOST_LOSS = 0.3;
  private static final int DELAY_SPREAD = 8;

  private record Pair(Address from, Address to) {}

  private final long seed;
  private final RandomGenerator random;
  private final Map<Pair, Faults> known = new HashMap<>();
  private final List<Fault> lasting = new ArrayList<>();
  private final List<ToLongBiFunction<Address, Address>> holdUps = new ArrayList<>();
  private Faults common;

  PairConditions(Faults common, long seed) {
    this.common = common;
    this.seed = seed;
    this.random = new SplittableRandom(seed);
  }

  void setCommon(Faults faults) {
    common = faults;
    known.clear();
  }

  /** For loss and duplication. */
  void begin(Fault fault) {
    lasting.add(fault);
    known.clear();
  }

  void end(Fault fault) {
    lasting.remove(fault);
    known.clear();
  }

  /** Holds up a share of all datagrams, each for its own time. Returns what ends that. */
  Runnable holdUpSome(double share, Duration longest) {
    return holdUp(
        (from, to) ->
            random.nextDouble() < share ? Fault.spread(random, Duration.ofMillis(20), longest) : 0);
  }

  /** Likewise for all datagrams to and from one address. */
  Runnable holdUpAll(Address slow, long delay) {
    return holdUp((from, to) -> from.equals(slow) || to.equals(slow) ? delay : 0);
  }

  private Runnable holdUp(ToLongBiFunction<Address, Address> rule) {
    holdUps.add(rule);
    return () -> holdUps.remove(rule);
  }

  @Override
  public long holdUp(Address from, Address to) {
    long longest = 0;
    for (var rule : holdUps) {
      longest = Math.max(longest, rule.applyAsLong(from, to));
    }
    return longest;
  }

  @Override
  public Faults between(Address from, Address to) {
    return known.computeIfAbsent(new Pair(from, to), this::draw);
  }

  private Faults draw(Pair pair) {
    long id = Digests.mix(ProbeTokens.subject(pair.from), ProbeTokens.subject(pair.to));
    double slowness =
        StrictMath.pow(DELAY_SPREAD, new SplittableRandom(Digests.mix(seed, id)).nextDouble());
    Faults faults =
        common.withDelay(Duration.ofNanos((long) ((double) common.delay().toNanos() * slowness)));
    for (Fault fault : lasting) {
      double share = MOST_LOSS * new SplittableRandom(Digests.mix(fault.seed(), id)).nextDouble();
      faults =
          fault.kind() == FaultKind.LOSS
              ? faults.withLoss(Math.max(faults.loss(), share))
              : faults.withDuplication(Math.max(faults.duplication(), share));
    }
    return faults;
  }
}

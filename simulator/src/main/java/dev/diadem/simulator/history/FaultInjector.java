package dev.diadem.simulator.history;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Durations;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Starts a run's peers, and inflicts its faults. As in the README, the first peer has no seed and
 * all others have it as theirs. A joiner also gets up to three members as seeds.
 */
final class FaultInjector {
  private static final String FIRST = "m";

  private final Simulation cluster;
  private final Truth truth;
  private final PairConditions pairs;
  private final PairFaults pairFaults;
  private final Story story;
  private final Tuning tuning;
  private final Address firstAddress;
  private final UnaryOperator<String> naming;

  FaultInjector(
      Simulation cluster,
      Truth truth,
      PairConditions pairs,
      PairFaults pairFaults,
      Story story,
      Tuning tuning,
      UnaryOperator<String> naming) {
    this.naming = naming;
    this.cluster = cluster;
    this.truth = truth;
    this.pairs = pairs;
    this.pairFaults = pairFaults;
    this.story = story;
    this.tuning = tuning;
    this.firstAddress = cluster.freshAddress();
  }

  /** Returns what it has started. */
  String startPeers(int size, RandomGenerator random) {
    boolean service = random.nextInt(4) == 0;
    if (service) {
      cluster.startService(cluster.freshAddress());
    }
    cluster.start(FIRST, firstAddress, Simulation.CLUSTER, List.of());
    for (int i = 1; i < size; i++) {
      cluster.start(
          name(random, i), cluster.freshAddress(), Simulation.CLUSTER, List.of(firstAddress));
    }
    return cluster.sortedPeers().stream().map(SimPeer::name).toList()
        + (service ? " with a bootstrap service" : "")
        + pairFaults.cutAtStart(firstAddress, random);
  }

  boolean hasSeed() {
    return cluster.peers().stream().anyMatch(peer -> peer.address().equals(firstAddress));
  }

  /** The promise assumes that something connects the peers, and that is their common seed. */
  void restoreSeed() {
    if (!hasSeed()) {
      story.tell("the seed is started again");
      truth.separate();
      cluster.tuned(tuning).start("seed", firstAddress, Simulation.CLUSTER, List.of());
    }
    pairFaults.addReachableSeeds(firstAddress);
  }

  private String name(RandomGenerator random, int number) {
    return naming.apply((char) ('a' + random.nextInt(26)) + Integer.toString(number));
  }

  void inflict(Fault fault) {
    var random = new SplittableRandom(fault.seed());
    SimPeer victim = victim(random);
    if (victim == null) {
      return;
    }
    truth.restartRecovery();
    switch (fault.kind()) {
      case JOIN -> join(fault, victim, random);
      case LEAVE -> {
        if (mayStop(victim)) {
          tell(fault, victim, "leaves");
          victim.leave();
        }
      }
      case CRASH -> {
        if (mayStop(victim)) {
          crash(fault, victim, random);
        }
      }
      case RESTART, MOVE -> restart(fault, victim, random);
      case PAUSE -> {
        tell(fault, victim, "pauses for " + length(fault));
        truth.pause(victim, fault.length());
        lastUntilItsEnd(fault, () -> {});
      }
      case SPLIT -> split(fault, victim, random);
      case FLAP -> {
        tell(fault, victim, "flaps for " + length(fault));
        flap(Set.of(victim.address()), truth.now() + fault.length(), random);
      }
      case LOSS, DUPLICATION -> {
        story.tell(
            "fault " + fault.number() + ": " + Text.word(fault.kind()) + " for " + length(fault));
        pairs.begin(fault);
        lastUntilItsEnd(fault, () -> pairs.end(fault));
      }
      case CUT -> pairFaults.cut(fault, victim, random);
      case SIZE -> pairFaults.limitSize(fault, victim, random);
      case BANDWIDTH -> pairFaults.limitBandwidth(fault, victim, random);
      case DELAY -> delay(fault, victim, random);
      case DRIFT -> {
        double rate = StrictMath.pow(1.25, random.nextDouble(-1, 1));
        tell(fault, victim, String.format(Locale.ROOT, "has its clock run at %.2f", rate));
        victim.setClockRate(rate);
      }
    }
  }

  private List<SimPeer> staying() {
    return cluster.peers().stream()
        .filter(peer -> !peer.core().env().leaving() && !peer.paused())
        .toList();
  }

  /**
   * Often the leader. Otherwise by hashing, so that it stays the same when other peers are dropped.
   */
  private @Nullable SimPeer victim(RandomGenerator random) {
    long salt = random.nextLong();
    boolean leader = random.nextInt(3) == 0;
    Comparator<SimPeer> leadersFirst =
        Comparator.comparing(peer -> !(leader && LeaderJudge.leads(peer)));
    return staying().stream()
        .min(leadersFirst.thenComparingLong(peer -> Digests.mix(salt, peer.name().bits())))
        .orElse(null);
  }

  /** The departure protocol needs one peer that stays, and a joiner one that is a member. */
  private boolean mayStop(SimPeer victim) {
    return staying().stream().anyMatch(peer -> !peer.equals(victim) && peer.core().ready());
  }

  private List<Address> seedsFor(Address joiner, RandomGenerator random) {
    List<SimPeer> members = staying().stream().filter(peer -> peer.core().ready()).toList();
    var seeds = new LinkedHashSet<Address>(List.of(firstAddress));
    if (!members.isEmpty()) {
      random.ints(3, 0, members.size()).forEach(index -> seeds.add(members.get(index).address()));
    }
    seeds.remove(joiner);
    return List.copyOf(seeds);
  }

  private SimPeer start(String name, Address address, List<Address> seeds, RandomGenerator random) {
    SimPeer peer = cluster.start(name, address, Simulation.CLUSTER, seeds);
    pairFaults.onStart(peer, seeds, random);
    return peer;
  }

  private void join(Fault fault, SimPeer near, RandomGenerator random) {
    String name =
        random.nextInt(3) == 0
            ? near.name() + "-" + fault.number()
            : name(random, 100 + fault.number());
    int priority = random.nextInt(16) == 0 ? 1 : 0;
    Address address = cluster.freshAddress();
    cluster.tuned(tuning.with(draft -> draft.priority = priority));
    tell(
        fault,
        start(name, address, seedsFor(address, random), random),
        priority == 0 ? "joins" : "joins with a higher priority");
  }

  private void crash(Fault fault, SimPeer victim, RandomGenerator random) {
    boolean hostLost = random.nextBoolean();
    tell(fault, victim, hostLost ? "loses its host" : "is killed");
    truth.disturb();
    if (hostLost) {
      victim.crash();
    } else {
      victim.kill();
    }
  }

  private void restart(Fault fault, SimPeer victim, RandomGenerator random) {
    if (!mayStop(victim)) {
      return;
    }
    if (random.nextInt(3) == 0) {
      tell(fault, victim, "leaves");
      victim.leave();
    } else {
      crash(fault, victim, random);
    }
    after(fault.length(), () -> startAgain(fault, victim, random));
  }

  private void startAgain(Fault fault, SimPeer old, RandomGenerator random) {
    if (old.running()) {
      truth.disturb();
      old.kill();
    }
    Address address = fault.kind() == FaultKind.MOVE ? cluster.freshAddress() : old.address();
    boolean seedless = address.equals(firstAddress);
    if (seedless) {
      truth.separate();
    }
    cluster.tuned(old.core().env().settings().tuning());
    SimPeer peer =
        start(
            old.name().toString(),
            address,
            seedless ? List.of() : seedsFor(address, random),
            random);
    tell(
        fault,
        peer,
        "starts again"
            + (fault.kind() == FaultKind.MOVE
                ? " at another address"
                : seedless ? " with no seed" : ""));
  }

  private void split(Fault fault, SimPeer victim, RandomGenerator random) {
    long salt = random.nextLong();
    int kind = random.nextInt(3);
    List<SimPeer> side =
        cluster.sortedPeers().stream()
            .filter(
                peer ->
                    peer.equals(victim)
                        || (kind == 1 && peer.name().isBefore(victim.name()))
                        || (kind == 2 && Digests.mix(salt, peer.name().bits()) < 0))
            .toList();
    story.tell(
        "fault "
            + fault.number()
            + ": "
            + side.stream().map(SimPeer::name).toList()
            + " cut off for "
            + length(fault));
    Set<Address> addresses = side.stream().map(SimPeer::address).collect(Collectors.toSet());
    truth.cut(addresses);
    after(fault.length(), () -> truth.heal(addresses));
  }

  private void flap(Set<Address> victim, long end, RandomGenerator random) {
    long down = Math.min(Fault.spread(random, ofMillis(200), ofSeconds(9)), end - truth.now());
    long up = Fault.spread(random, ofMillis(20), ofSeconds(4));
    truth.cut(victim);
    after(down, () -> truth.heal(victim));
    if (truth.now() + down + up < end) {
      after(down + up, () -> flap(victim, end, random));
    }
  }

  private void delay(Fault fault, SimPeer victim, RandomGenerator random) {
    if (random.nextBoolean()) {
      story.tell(
          "fault "
              + fault.number()
              + ": some datagrams are held up for up to 3 minutes, for "
              + length(fault));
      lastUntilItsEnd(
          fault, pairs.holdUpSome(random.nextDouble(0.01, 0.15), Duration.ofMinutes(3)));
    } else {
      long delay = Fault.spread(random, ofMillis(100), ofSeconds(5));
      tell(
          fault,
          victim,
          "has every datagram delayed by "
              + Durations.format(Duration.ofNanos(delay))
              + " for "
              + length(fault));
      Runnable end = pairs.holdUpAll(victim.address(), delay);
      int slow = delay > Env.SECOND / 2 ? 1 : 0;
      truth.countSlowPeers(slow);
      lastUntilItsEnd(
          fault,
          () -> {
            end.run();
            truth.countSlowPeers(-slow);
          });
    }
  }

  private void lastUntilItsEnd(Fault fault, Runnable end) {
    truth.beginFault();
    after(
        fault.length(),
        () -> {
          end.run();
          truth.endFault();
        });
  }

  private void after(long delay, Runnable action) {
    cluster.scheduler().at(truth.now() + delay, action);
  }

  private static String length(Fault fault) {
    return Durations.format(Duration.ofNanos(fault.length()));
  }

  private void tell(Fault fault, SimPeer peer, String what) {
    story.tell("fault " + fault.number() + ": " + peer.name() + " " + what);
  }
}

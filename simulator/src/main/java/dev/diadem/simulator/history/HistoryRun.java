package dev.diadem.simulator.history;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Durations;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.services.directory.DirectoryLimits;
import dev.diadem.simulator.Corruption;
import dev.diadem.simulator.Referee;
import dev.diadem.simulator.Result;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.SortedSet;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * One checked run. A legal cluster gets a workload and a schedule of faults. When those have ended
 * it must become legal, and then serve every kind of call. The judges watch throughout.
 */
final class HistoryRun {
  private static final long POLL = 250 * Env.MILLISECOND;

  /** Calls go on for this long after the end of a fault that outlasts the workload. */
  private static final long AFTERMATH = 8 * Env.SECOND;

  /** As each fault strikes, a few more calls come within this time. */
  private static final long BURST = 100 * Env.MILLISECOND;

  /** For this long after the faults, the peers may find each other without their common seed. */
  private static final long WITHOUT_SEED = 10 * Env.SECOND;

  /** By then a dead publisher's entries are gone, and with a scramble so are made-up ones. */
  private static final long DIRECTORY_SETTLES = 20 * Env.SECOND;

  private static final long DIRECTORY_HEALS = 40 * Env.SECOND;

  private final HistoryScenario scenario;
  private final Simulation cluster;
  private final Referee referee;
  private final Story story;
  private final Truth truth;
  private final OwnerJudge owners;
  private final LeaderJudge leaders;
  private final CallJudge calls;
  private final Workload workload;
  private final DirectoryJudge answers;
  private final DirectoryWorkload directory;

  /** Only every other run does, since its traffic could hide a fault of the layers below. */
  private final boolean usesDirectory;

  private final SplittableRandom directoryRandom;
  private final PairConditions pairs;
  private final PairFaults pairFaults;
  private final FaultInjector injector;
  private final SplittableRandom random;
  private final List<Fault> faults;
  private final int size;
  private final double loss;
  private long began;
  private long expiriesBefore;
  private boolean faultsOver;

  HistoryRun(HistoryScenario scenario, long seed) {
    this.scenario = scenario;
    // Each part has its own source, so that dropping a fault or a peer changes no other part.
    this.random = new SplittableRandom(Digests.mix(seed, 0));
    this.size = scenario.peers().mostlySmall(random.split());
    this.loss = scenario.loss().uniform(random.split());
    SortedSet<Integer> only = scenario.only();
    List<Fault> schedule = Fault.schedule(scenario.faults(), scenario.period(), random.split());
    if (only != null
        && !only.stream().allMatch(number -> number >= 1 && number <= schedule.size())) {
      throw new BadValue(
          "--only-faults: the schedule of seed "
              + seed
              + " has "
              + schedule.size()
              + " faults, numbered from 1");
    }
    this.faults =
        schedule.stream().filter(fault -> only == null || only.contains(fault.number())).toList();
    this.cluster = Simulation.seeded(seed).tuned(scenario.tuning()).faults(scenario.network());
    this.pairs = new PairConditions(scenario.network(), random.nextLong());
    this.referee = new Referee(cluster);
    this.story = new Story(cluster.scheduler());
    this.truth = new Truth(cluster, story);
    this.owners = new OwnerJudge(cluster, truth, story);
    this.leaders = new LeaderJudge(cluster, truth, story);
    this.calls = new CallJudge(cluster, truth, story, owners);
    this.usesDirectory = seed % 2 == 0 && scenario.callsPerSecond() > 0;
    this.directoryRandom = new SplittableRandom(Digests.mix(seed, 1));
    this.answers = new DirectoryJudge(cluster, truth, story);
    this.directory = new DirectoryWorkload(cluster, answers);
    this.workload =
        new Workload(cluster, calls, usesDirectory ? directory::callAtRandom : unused -> {});
    this.pairFaults = new PairFaults(cluster, story, scenario.cut().uniform(random.split()));
    this.injector =
        new FaultInjector(
            cluster,
            truth,
            pairs,
            pairFaults,
            story,
            scenario.tuning(),
            usesDirectory ? DirectoryWorkload::inSite : name -> name);
    cluster.network().setConditions(pairs);
  }

  HistoryResult run() {
    try {
      String started = injector.startPeers(size, random.split());
      if (scenario.corruption() != Corruption.NONE) {
        scramble();
      }
      heal();
      if (usesDirectory && scenario.corruption() == Corruption.NONE) {
        directory.begin(directoryRandom);
      }
      runFor(6 * Env.SECOND);
      story.begin("a legal cluster of " + started);
      began = truth.now();
      expiriesBefore = truth.expiries();
      runFor(book());
      pairs.setCommon(scenario.network());
      faultsOver = true;
      if (!injector.hasSeed()) {
        truth.restartRecovery();
      }
      if (!runUntil(referee::legal, WITHOUT_SEED)) {
        injector.restoreSeed();
      }
      heal();
      useAtRest();
    } catch (RuntimeException e) {
      story.violate(Guarantee.HEALS, Result.describe(e));
    }
    return new HistoryResult(
        cluster.seed(),
        size,
        faults.stream().map(Fault::number).toList(),
        calls.tally(),
        answers.tally(),
        story.violation(),
        story.lines(),
        owners.longestOverlap(),
        truth.expiries() - expiriesBefore,
        cluster.network().trace());
  }

  /**
   * Corruption voids the guarantees until the cluster has healed, so the judges start from what
   * they find then.
   */
  private void scramble() {
    truth.separate();
    if (usesDirectory) {
      directory.begin(directoryRandom);
    }
    cluster.runFor(Duration.ofMillis(random.nextInt(3000)));
    cluster.scrambleAll();
    cluster.runFor(Duration.ofSeconds(1));
    truth.catchUp();
    heal();
    cluster.runFor(Duration.ofNanos(TimeLimit.DEFAULT.nanos()));
    if (usesDirectory) {
      cluster.runFor(Duration.ofNanos(DIRECTORY_HEALS - TimeLimit.DEFAULT.nanos()));
    }
    owners.catchUp();
    leaders.catchUp();
    calls.catchUp();
    if (usesDirectory) {
      demandExactAnswers("after the scramble", 0);
      answers.catchUp();
    }
  }

  /** Every answer must be complete at once, and exact within the given time. */
  private void demandExactAnswers(String when, long limit) {
    long end = truth.now() + limit;
    while (story.violation() == null) {
      boolean last = truth.now() >= end;
      var checks = directory.askEverything(directoryRandom);
      Supplier<Stream<String>> flaws =
          () -> checks.stream().map(Supplier::get).filter(Objects::nonNull);
      if (runUntil(
          () -> flaws.get().findAny().isEmpty(), last ? DirectoryLimits.TIMEOUT : 2 * Env.SECOND)) {
        return;
      }
      flaws
          .get()
          .filter(flaw -> last || (flaw.startsWith("the find") && flaw.endsWith("incomplete")))
          .findFirst()
          .ifPresent(flaw -> story.violate(Guarantee.DIRECTORY, when + ", " + flaw));
    }
  }

  /** Books the faults and the calls, and returns how long they take. */
  private long book() {
    long start = truth.now();
    long period = scenario.period().toNanos();
    double rate = scenario.callsPerSecond();
    pairs.setCommon(scenario.network().withLoss(loss));
    workload.book(start, start + period, rate, random.split());
    long last = period;
    for (Fault fault : faults) {
      var own = new SplittableRandom(~fault.seed());
      cluster.scheduler().at(start + fault.at(), () -> injector.inflict(fault));
      workload.book(
          start + Math.max(0, fault.at() - BURST / 4), start + fault.at() + BURST, 10 * rate, own);
      if (fault.end() + AFTERMATH > period && fault.length() > 0) {
        workload.book(
            start + Math.max(period, fault.end() - Env.SECOND),
            start + fault.end() + AFTERMATH,
            rate / 2,
            own);
      }
      last = Math.max(last, fault.end() + BURST);
    }
    return last;
  }

  private void runFor(long duration) {
    long end = truth.now() + duration;
    runUntil(() -> truth.now() >= end, duration);
  }

  /** Says whether the condition came to hold in time. Stops at the first violation. */
  private boolean runUntil(BooleanSupplier condition, long limit) {
    long end = truth.now() + limit;
    while (story.violation() == null && !condition.getAsBoolean()) {
      if (truth.now() >= end) {
        return false;
      }
      cluster.scheduler().runUntil(truth.now() + POLL);
      pairFaults.poll();
      truth.poll();
      leaders.poll();
      calls.poll();
      if (faultsOver) {
        owners.poll();
      }
    }
    return true;
  }

  private void heal() {

    BooleanSupplier calm =
        () ->
            truth.sinceLastFault() > 0
                && !truth.disturbed()
                && referee.legal()
                && truth.running().stream().noneMatch(peer -> peer.core().env().leaving());
    if (!runUntil(calm, scenario.limit().toNanos())) {
      String flaw = referee.flaw();
      String limit = Durations.format(scenario.limit());
      story.violate(
          Guarantee.HEALS,
          flaw == null
              ? "legal after " + limit + ", but not yet at rest; try a longer --limit"
              : "not legal after " + limit + ": " + flaw);
    }
  }

  private void useAtRest() {
    runFor(faults.stream().anyMatch(fault -> fault.length() > 0) ? AFTERMATH : Env.SECOND);
    heal();
    if (story.violation() != null) {
      return;
    }
    List<SimPeer> peers = cluster.peers();
    List<Call> last =
        Stream.of(Call.Kind.values())
            .map(kind -> workload.call(peers.get(random.nextInt(peers.size())), kind, random))
            .toList();
    runUntil(calls::allAnswered, scenario.limit().toNanos());
    runFor(Env.SECOND);
    last.forEach(calls::demandSuccess);
    calls.finish();
    if (usesDirectory) {
      if (!runUntil(answers::allAnswered, 2 * DirectoryLimits.TIMEOUT)) {
        story.violate(Guarantee.ANSWER_IN_TIME, "a call of the directory has no answer");
      }
      demandExactAnswers("at rest", DIRECTORY_SETTLES);
    }
    // An idle link stays corrupt until its next message, which it may lose.
    if (loss == 0
        && scenario.corruption() == Corruption.NONE
        && faults.stream()
            .allMatch(fault -> fault.kind() == FaultKind.JOIN || fault.kind() == FaultKind.LEAVE)) {
      calls.demandNoLoss(began);
    }
  }
}

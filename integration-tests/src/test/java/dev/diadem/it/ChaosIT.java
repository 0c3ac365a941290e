package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Faults on one long-lived fleet. {@code -Dchaos.seed=N} repeats a run's choices of faults and
 * victims.
 */
@Tag("slow")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ChaosIT {
  private static final long SEED = Long.getLong("chaos.seed", new Random().nextInt(1_000_000));

  private final Random random = new Random(SEED);
  private Fleet fleet;

  enum Fault {
    KILL_A_THIRD,
    STOP_HALF,
    PAUSE,
    SPLIT_AND_HEAL,
    ONE_WAY_LOSS,
    LOSS_WITH_DUPLICATION,
    RESTART_ELSEWHERE,
    SCRAMBLE_EVERYONE,
    LOSE_THE_SERVICE
  }

  @BeforeAll
  void start() {
    Tools.requireDocker();
    fleet = new Fleet();
  }

  @AfterAll
  void stop() {
    if (fleet != null) {
      fleet.close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void theFleetHealsFrom(Fault fault) {
    healsFrom(List.of(fault));
  }

  @Test
  void theFleetHealsFromARandomMixWithNoRestBetween() {
    var faults = new ArrayList<>(List.of(Fault.values()));
    Collections.shuffle(faults, random);
    healsFrom(faults.subList(0, 5));
  }

  private void healsFrom(List<Fault> faults) {
    try {
      fleet.replenish();
      fleet.awaitLegal(fleet.names());
      faults.forEach(fault -> inflict(fault, faults.size() == 1));
      fleet.awaitLegal(fleet.names());
    } catch (RuntimeException | AssertionError e) {
      throw new AssertionError(
          faults
              + " with -Dchaos.seed="
              + SEED
              + "; the logs are in "
              + Fleet.LOGS.toAbsolutePath()
              + ": "
              + e.getMessage(),
          e);
    }
  }

  private List<String> some(int count) {
    var names = new ArrayList<>(fleet.names());
    Collections.shuffle(names, random);
    return names.stream().limit(count).sorted().toList();
  }

  private List<String> without(List<String> victims) {
    return fleet.names().stream().filter(name -> !victims.contains(name)).toList();
  }

  /**
   * Each lasting fault stays until it has visibly taken effect. {@code alone} says that no other
   * came before.
   */
  private void inflict(Fault fault, boolean alone) {
    int size = fleet.names().size();
    switch (fault) {
      case KILL_A_THIRD -> fleet.kill(some(size / 3));
      case STOP_HALF -> stopGracefully(some(size / 2), alone);
      case PAUSE -> {
        List<String> sleeper = some(1);
        fleet.pause(sleeper.get(0), true);
        try {
          fleet.awaitLegal(without(sleeper));
        } finally {
          fleet.pause(sleeper.get(0), false);
        }
      }
      case SPLIT_AND_HEAL -> {
        List<String> side = some(size / 2);
        String others =
            without(side).stream().map(fleet::ip).collect(Collectors.joining(", ", "{ ", " }"));
        fleet.filter(side, "input", "ip saddr " + others + " drop");
        fleet.filter(side, "output", "ip daddr " + others + " drop");
        healOnceLegal(side, without(side));
      }
      case ONE_WAY_LOSS -> {
        List<String> broken = some(1);
        fleet.filter(broken, random.nextBoolean() ? "input" : "output", "drop");
        healOnceLegal(without(broken));
      }
      case LOSS_WITH_DUPLICATION -> loseAndDuplicate();
      case RESTART_ELSEWHERE -> restartElsewhere(some(1).get(0));
      case SCRAMBLE_EVERYONE ->
          fleet
              .names()
              .forEach(
                  name ->
                      fleet.api(name).call("POST", "/v1/chaos/corrupt?seed=" + random.nextInt()));
      case LOSE_THE_SERVICE -> {
        fleet.killService();
        stopGracefully(some(size / 4), alone);
        if (!alone) {
          // These peers have no seed. Without a service, nothing would lead one that a later fault
          // restarts or scrambles back to the others, and the promise assumes that something does.
          fleet.startService();
        }
      }
    }
  }

  @SafeVarargs
  private void healOnceLegal(List<String>... sides) {
    try {
      for (List<String> side : sides) {
        fleet.awaitLegal(side);
      }
    } finally {
      fleet.heal();
    }
  }

  private void stopGracefully(List<String> leavers, boolean alone) {
    assertThat(leavers.isEmpty() ? List.of(0L) : fleet.stop(leavers)).containsOnly(0L);
    if (alone) {
      fleet.awaitLegal(fleet.names());
      String log = fleet.log(fleet.names().get(0));
      leavers.forEach(name -> assertThat(log).contains("Member left: " + name));
    }
  }

  private void loseAndDuplicate() {
    fleet.filter(fleet.names(), "input", "numgen random mod 100 < 30 drop");
    fleet.filter(fleet.names(), "output", "numgen random mod 100 < 20 dup to ip daddr");
    Web api = fleet.api(fleet.names().get(0));
    Supplier<Double> replays =
        () ->
            Daemon.metric(
                api.send("GET", "/metrics").body(),
                "diadem_datagrams_dropped_total{reason=\"replay\"}");
    double before = replays.get();
    await()
        .atMost(ofSeconds(60))
        .until(
            () ->
                api.send("POST", "/v1/broadcast").statusCode() == 200
                    && replays.get() > before + 20);
    healOnceLegal(fleet.names());
  }

  /** Docker hands out the lowest free address, so a newcomer takes the old one first. */
  private void restartElsewhere(String name) {
    String before = fleet.ip(name);
    fleet.kill(List.of(name));
    do {
      fleet.start(List.of("q" + random.nextInt(1_000_000)));
    } while (fleet.names().stream().map(fleet::ip).noneMatch(before::equals));
    fleet.start(List.of(name));
    assertThat(fleet.ip(name)).isNotEqualTo(before);
  }
}

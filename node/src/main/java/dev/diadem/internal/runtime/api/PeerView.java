package dev.diadem.internal.runtime.api;

import dev.diadem.internal.core.Core;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.metrics.GaugeDefinition;
import dev.diadem.internal.runtime.net.UdpDriver;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Lets any thread read a core without waiting: the protocol thread copies its state after each
 * step. Events and results are held back until then, so whoever gets one reads a state that
 * includes it.
 */
final class PeerView {
  /** Round trips, gauges and what expires change with no event, so tables are copied by age too. */
  private static final long LONGEST_AGE = Env.SECOND / 2;

  private final Core core;
  private final UdpDriver driver;
  private final List<GaugeDefinition> gauges;
  private final Queue<Runnable> heldBack = new ArrayDeque<>();
  private volatile PeerState state;
  private volatile List<Number> gaugeValues;
  private boolean changed = true;
  private long copiedAt;
  private long pathChanges;

  PeerView(Core core, UdpDriver driver) {
    this.core = core;
    this.driver = driver;
    this.gauges = GaugeDefinition.ofPeer(core);
    this.state = PeerState.of(core, PeerState.Tables.of(core));
    this.gaugeValues = readGauges();
  }

  /** Throws once the peer has stopped. */
  PeerState state() {
    if (driver.hasStopped()) {
      throw UdpDriver.closed();
    }
    return state;
  }

  /** A lease also ends while the protocol thread is not running. */
  @Nullable Profile leader() {
    PeerState shown = state();
    return driver.now() < shown.leaderValidUntil() ? shown.leader() : null;
  }

  boolean ready() {
    return state.ready();
  }

  List<GaugeDefinition> gauges() {
    return IntStream.range(0, gauges.size())
        .mapToObj(i -> gauges.get(i).withValue(() -> gaugeValues.get(i)))
        .toList();
  }

  /** Runs a command on the protocol thread, and waits until the getters show its effect. */
  <T> T change(Supplier<T> command) {
    return driver.callAndStep(
        () -> {
          T result = command.get();
          changed = true;
          copy();
          return result;
        });
  }

  /** For the protocol thread, as are the next two. */
  void noteChange() {
    changed = true;
  }

  void whenShown(Runnable action) {
    heldBack.add(action);
  }

  void afterStep() {
    try {
      copy();
    } finally {
      for (Runnable action = heldBack.poll(); action != null; action = heldBack.poll()) {
        action.run();
      }
    }
  }

  @SuppressWarnings("ReferenceEquality") // A table is replaced whenever it changes.
  private void copy() {
    Env env = core.env();
    long paths =
        env.total(Count.PATHS_RELAYED)
            + env.total(Count.PATHS_RESTORED)
            + env.total(Count.PATHS_NARROWED);
    PeerState.Tables tables = state.tables();
    if (changed
        || paths != pathChanges
        || tables.table() != core.overlay.table()
        || env.since(copiedAt) >= LONGEST_AGE) {
      changed = false;
      pathChanges = paths;
      copiedAt = env.now();
      tables = PeerState.Tables.of(core);
      gaugeValues = readGauges();
    }
    state = PeerState.of(core, tables);
  }

  private List<Number> readGauges() {
    return gauges.stream().map(gauge -> gauge.value().get()).toList();
  }
}

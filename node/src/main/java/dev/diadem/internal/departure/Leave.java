package dev.diadem.internal.departure;

import dev.diadem.internal.discovery.BootstrapLeases;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.wire.Wire;
import java.util.function.BooleanSupplier;

/**
 * A leave from start to end: hand over the key range, announce it, shed all edges, ask, and exit.
 */
public final class Leave implements Layer {
  /**
   * How long to wait for services to confirm the end of a lease, which spares others a wait for it.
   */
  private static final long RELEASING = 500 * Env.MILLISECOND;

  private final Env env;
  private final Overlay overlay;
  private final Ownership ownership;
  private final BootstrapLeases leases;
  private final Oracle oracle;

  /** Whether the application has yet to take messages that this peer accepted. */
  private final BooleanSupplier working;

  private final Deadline releaseEnds;
  private boolean permitted;
  private boolean agreed;

  public Leave(
      Env env,
      Wire wire,
      Links links,
      Overlay overlay,
      Ownership ownership,
      BootstrapLeases leases,
      BooleanSupplier working) {
    this.working = working;
    this.env = env;
    this.overlay = overlay;
    this.ownership = ownership;
    this.leases = leases;
    this.oracle = new Oracle(env, wire, links, overlay, leases);
    this.releaseEnds = new Deadline(env, RELEASING);
  }

  /** Whether the oracle has let this peer go. From then on it takes no reference. */
  public boolean agreed() {
    return agreed && env.shedding();
  }

  @Override
  public void flush() {
    if (!env.shedding()) {
      permitted = false;
      agreed = false;
      oracle.withdraw();
    }
    if (!env.leaving()) {
      return;
    }
    long timeout = env.settings().tuning().leaveTimeout().toNanos();
    if (!env.shedding()) {
      announceOnceReleased(Math.min(Ownership.DEADLINE, timeout / 2));
    } else if (!agreed) {
      consultOracle();
    }
    overlay.exit().seal(permitted || agreed);
    if (passed(timeout - RELEASING / 2) || agreed) {
      boolean released = leases.release();
      if (passed(timeout) || (agreed && (released || releaseEnds.wakeWhenDue().isDue()))) {
        env.host().publish(new Change.Left(agreed));
      }
    }
  }

  /** Whether the leave has taken this long. If not, books a step for then. */
  private boolean passed(long duration) {
    boolean passed = env.leavingFor() >= duration;
    env.wakeIn(passed ? Long.MAX_VALUE : duration - env.leavingFor());
    return passed;
  }

  private void announceOnceReleased(long deadline) {
    if (ownership.released() || passed(deadline)) {
      env.count(Count.HANDOVER_EXPIRIES, ownership.released() ? 0 : 1);
      env.announceLeave();
      env.wakeIn(0);
    } else {
      // The range may be released later in this very step.
      env.wakeIn(5 * Env.MILLISECOND);
    }
  }

  private void consultOracle() {
    if (env.settings().tuning().departure() == Tuning.DepartureKind.SLEEP) {
      return;
    }
    if (!permitted && !(overlay.table().isEmpty() && overlay.exit().ready())) {
      oracle.withdraw();
    } else if (!permitted) {
      permitted = oracle.agrees() && !working.getAsBoolean();
    }
    if (permitted && overlay.exit().finish()) {
      agreed = true;
      releaseEnds.restart();
    }
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    permitted = arbitrary.flip();
    agreed = arbitrary.flip();
    arbitrary.scramble(oracle, releaseEnds);
  }
}

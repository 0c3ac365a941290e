package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.proto.DigestCheck;
import dev.diadem.proto.DigestResult;
import dev.diadem.proto.Frame;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * At rest, compares digests with one neighbour a second. After a change or a mismatch it checks all
 * of them, and keeps checking each until it agrees.
 */
public final class AntiEntropy extends OverlayComponent implements Layer {
  private static final long ROUND = 250 * Env.MILLISECOND;

  private enum Check {
    DUE,
    UNANSWERED
  }

  @NotState(NotState.Reason.CONFIGURATION)
  private final List<DigestSource> slots;

  /** Neighbours that have yet to agree, and what became of our last check to each. */
  private final Map<PeerRef, Check> pending = new LinkedHashMap<>();

  private final Deadline nextRound;
  private final Deadline nextRoutine;
  private final Deadline nextSweep;
  private final RepairTimer repairTimer;
  private int cursor;

  /** Who has the routine check. Its answer is not waited for with a timer, which spares a tick. */
  private @Nullable PeerRef unanswered;

  /** The order of {@code above} is part of the wire format. Its slots start at 1. */
  public AntiEntropy(Overlay overlay, DigestSource... above) {
    super(overlay);
    this.repairTimer = new RepairTimer(env);
    this.nextRound = Deadline.adaptive(env, ROUND);
    this.nextRoutine = new Deadline(env, Env.SECOND);
    this.nextSweep = Deadline.adaptive(env, 2 * Env.SECOND);
    this.slots = Stream.concat(Stream.of(new Agreement()), Stream.of(above)).toList();
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    checkAll();
  }

  @Override
  public void onEdgeLost(PeerRef peer, RemovalReason reason) {
    nextRound.shortenTo(ROUND / 8);
  }

  /** Whether this neighbour has agreed with us since the last change or mismatch. */
  public boolean hasAgreed(PeerRef neighbor) {
    return !pending.containsKey(neighbor);
  }

  public RepairTimer repairTimer() {
    return repairTimer;
  }

  private void checkAll() {
    repairTimer.start();
    if (pending.isEmpty()) {
      nextRound.restart();
    }
    overlay.neighbors().forEach(neighbor -> pending.putIfAbsent(neighbor, Check.DUE));
  }

  private void sweep() {
    env.count(Count.MISMATCHES);
    repairTimer.start();
    if (nextSweep.restartIfDue()) {
      checkAll();
    }
  }

  public void onCheck(PeerRef asker, DigestCheck check) {
    int mismatches = 0;
    for (int slot = 0; slot < Math.min(slots.size(), check.getDigestsCount()); slot++) {
      if (check.getDigests(slot) != slots.get(slot).expectedFrom(asker)) {
        mismatches |= 1 << slot;
      }
    }
    wire.send(
        asker,
        Frame.newBuilder().setDigestResult(DigestResult.newBuilder().setMismatches(mismatches)));
    if (mismatches != 0 && links.idle(asker)) {
      sweep();
    }
  }

  public void onResult(PeerRef from, DigestResult result) {
    if (from.equals(unanswered)) {
      unanswered = null;
      if (result.getMismatches() != 0) {
        nextRound.restart();
        pending.put(from, Check.UNANSWERED);
      }
    }
    if (pending.get(from) != Check.UNANSWERED || !overlay.table().contains(from)) {
      return;
    }
    if (result.getMismatches() == 0) {
      pending.remove(from);
      return;
    }
    pending.put(from, Check.DUE);
    // What is still in the link may be the very repair that is needed.
    if (links.idle(from)) {
      sweep();
      for (int slot = 0; slot < slots.size(); slot++) {
        if ((result.getMismatches() & 1 << slot) != 0) {
          slots.get(slot).repair(from);
        }
      }
    }
  }

  @Override
  public void tick() {
    List<PeerRef> neighbors = overlay.neighbors();
    if (nextRoutine.restartIfNearlyDue() && !neighbors.isEmpty()) {
      if (unanswered != null && overlay.table().contains(unanswered)) {
        pending.putIfAbsent(unanswered, Check.UNANSWERED);
      }
      cursor = Math.floorMod(cursor + 1, neighbors.size());
      unanswered = pending.containsKey(neighbors.get(cursor)) ? null : neighbors.get(cursor);
      if (unanswered != null) {
        check(unanswered);
      }
    }
    if (!pending.isEmpty() && nextRound.wakeWhenDue().restartIfDue()) {
      pending.keySet().removeIf(peer -> !overlay.table().contains(peer));
      for (PeerRef neighbor : List.copyOf(pending.keySet())) {
        if (pending.get(neighbor) == Check.UNANSWERED) {
          env.count(Count.CHECKS_UNANSWERED);
          detector.probe(neighbor);
        }
        pending.put(neighbor, Check.UNANSWERED);
        check(neighbor);
      }
    }
  }

  @Override
  public void flush() {
    if (pending.isEmpty()) {
      repairTimer.stop();
    }
  }

  private void check(PeerRef neighbor) {
    env.count(Count.CHECKS);
    var check = DigestCheck.newBuilder();
    slots.forEach(slot -> check.addDigests(slot.digestFor(neighbor)));
    wire.send(neighbor, Frame.newBuilder().setDigestCheck(check));
  }

  /** Slot 0: the two neighbour tables fit together. */
  private final class Agreement implements DigestSource {
    @Override
    public long digestFor(PeerRef neighbor) {
      return byNames(neighbor) + overlay.tower().heardFrom(neighbor);
    }

    @Override
    public long expectedFrom(PeerRef asker) {
      long digest = byNames(asker) + overlay.tower().meantFor(asker);
      return overlay.table().contains(asker) ? digest : ~digest;
    }

    private long byNames(PeerRef neighbor) {
      return overlay
          .topology()
          .agreement(env.name(), neighbor.name(), overlay.table().with(env.self()));
    }

    @Override
    public void repair(PeerRef neighbor) {
      overlay.reconcile(neighbor);
    }
  }
}

package dev.diadem.internal.overlay;

import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.DigestCheck;
import dev.diadem.proto.DigestResult;
import dev.diadem.proto.Frame;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * At rest, compares digests with one neighbour a second. After a change or a mismatch it checks all
 * of them, and keeps checking each until it agrees.
 */
public final class AntiEntropy implements Layer {
  private static final long ROUND = 250 * Env.MILLISECOND;

  private final Env env;
  private final Wire wire;
  private final Links links;
  private final FailureDetector liveness;
  private final Overlay overlay;

  /** Neighbours that have yet to agree, and whether our last check to each is unanswered. */
  private final Map<PeerRef, Boolean> owed = new LinkedHashMap<>();

  private final Deadline nextRound;
  private final Deadline nextRoutine;
  private final Deadline nextSweep;
  private final RepairTimer clock;
  private int cursor;

  /** Who has the routine check. Its answer is not waited for with a timer, which spares a tick. */
  private @Nullable PeerRef unanswered;

  @NotState(NotState.Reason.WIRING)
  private final List<DigestSource> slots = new ArrayList<>();

  public AntiEntropy(Env env, Wire wire, Links links, FailureDetector liveness, Overlay overlay) {
    this.env = env;
    this.wire = wire;
    this.links = links;
    this.liveness = liveness;
    this.overlay = overlay;
    this.clock = new RepairTimer(env);
    this.nextRound = Deadline.elastic(env, ROUND);
    this.nextRoutine = new Deadline(env, Env.SECOND);
    this.nextSweep = Deadline.elastic(env, 2 * Env.SECOND);
    wire.on(Frame.KindCase.DIGEST_CHECK, (from, frame) -> judge(from, frame.getDigestCheck()));
    wire.on(
        Frame.KindCase.DIGEST_RESULT, (from, frame) -> onChecked(from, frame.getDigestResult()));
    overlay.listen(
        new Overlay.Listener() {
          @Override
          public void changed(NeighborTable before, NeighborTable after) {
            oweAll();
          }

          @Override
          public void lost(PeerRef peer, RemovalReason fate, boolean wasNeighbor) {
            nextRound.hasten(ROUND / 8);
          }
        });
    audit(new Agreement());
  }

  /** Adds a digest to every check. The order of these calls is part of the wire format. */
  public void audit(DigestSource state) {
    slots.add(state);
  }

  public RepairTimer clock() {
    return clock;
  }

  private void oweAll() {
    clock.start();
    if (owed.isEmpty()) {
      nextRound.restart();
    }
    overlay.neighbors().forEach(neighbor -> owed.putIfAbsent(neighbor, false));
  }

  private void sweep() {
    env.count(Count.MISMATCHES);
    clock.start();
    if (nextSweep.remaining() == 0) {
      nextSweep.restart();
      oweAll();
    }
  }

  private void judge(PeerRef asker, DigestCheck check) {
    int mismatches = 0;
    for (int slot = 0; slot < Math.min(slots.size(), check.getDigestsCount()); slot++) {
      if (check.getDigests(slot) != slots.get(slot).expect(asker)) {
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

  private void onChecked(PeerRef from, DigestResult checked) {
    if (from.equals(unanswered)) {
      unanswered = null;
      if (checked.getMismatches() != 0) {
        nextRound.restart();
        owed.put(from, true);
      }
    }
    if (!owed.getOrDefault(from, false) || !overlay.table().contains(from)) {
      return;
    }
    if (checked.getMismatches() == 0) {
      owed.remove(from);
      return;
    }
    owed.put(from, false);
    // What is still in the link may be the very repair that is needed.
    if (links.idle(from)) {
      sweep();
      for (int slot = 0; slot < slots.size(); slot++) {
        if ((checked.getMismatches() & 1 << slot) != 0) {
          slots.get(slot).repair(from);
        }
      }
    }
  }

  @Override
  public void tick() {
    List<PeerRef> neighbors = overlay.neighbors();
    if (nextRoutine.fireAtLeisure() && !neighbors.isEmpty()) {
      if (unanswered != null && overlay.table().contains(unanswered)) {
        owed.putIfAbsent(unanswered, true);
      }
      cursor = Math.floorMod(cursor + 1, neighbors.size());
      unanswered = owed.containsKey(neighbors.get(cursor)) ? null : neighbors.get(cursor);
      if (unanswered != null) {
        check(unanswered);
      }
    }
    if (!owed.isEmpty() && nextRound.fire()) {
      owed.keySet().removeIf(peer -> !overlay.table().contains(peer));
      for (PeerRef neighbor : List.copyOf(owed.keySet())) {
        if (owed.getOrDefault(neighbor, false)) {
          env.count(Count.CHECKS_UNANSWERED);
          liveness.probe(neighbor);
        }
        owed.put(neighbor, true);
        check(neighbor);
      }
    }
  }

  @Override
  public void flush() {
    if (owed.isEmpty()) {
      clock.stop();
    }
  }

  private void check(PeerRef neighbor) {
    env.count(Count.CHECKS);
    var check = DigestCheck.newBuilder();
    slots.forEach(slot -> check.addDigests(slot.claim(neighbor)));
    wire.send(neighbor, Frame.newBuilder().setDigestCheck(check));
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    chaos.mangle(owed, chaos::ref, unused -> chaos.flip());
    cursor = chaos.anyInt();
    unanswered = chaos.refOrNull();
    chaos.scramble(nextRound, nextRoutine, nextSweep);
  }

  /** Slot 0: the two neighbour tables fit together. */
  private final class Agreement implements DigestSource {
    @Override
    public long claim(PeerRef neighbor) {
      return byNames(neighbor) + overlay.tower().heardFrom(neighbor);
    }

    @Override
    public long expect(PeerRef asker) {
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

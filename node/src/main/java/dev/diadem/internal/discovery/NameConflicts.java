package dev.diadem.internal.discovery;

import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.failure.ProbeTokens;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.NameChallenge;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Settles which of two live processes keeps a name: the one that has run longer. A process gives up
 * only on an answer to a challenge that it has just made, so no stored state can end it.
 */
public final class NameConflicts implements Layer {
  private static final int MAX_DUELS = 16;
  private static final long INTERVAL = 100 * Env.MILLISECOND;
  private static final long DURATION = 3 * Env.SECOND;

  /** By now a rival that could tell that it is the younger has gone. */
  private static final long TIE_AFTER = 1500 * Env.MILLISECOND;

  private final Env env;
  private final Wire wire;
  private final ProbeTokens proofs;

  /** When each duel began. */
  private final Map<PeerRef, Long> duels = new LinkedHashMap<>();

  private final Deadline nextRound;

  public NameConflicts(Env env, Wire wire, FailureDetector liveness, Overlay overlay) {
    this.env = env;
    this.wire = wire;
    this.proofs = liveness.proofs();
    this.nextRound = new Deadline(env, INTERVAL);
    wire.on(Frame.KindCase.NAME_CHALLENGE, (from, frame) -> onDuel(from, frame.getNameChallenge()));
    overlay.listen(
        new Overlay.Listener() {
          @Override
          public void namesake(PeerRef peer) {
            begin(peer);
          }
        });
  }

  private boolean isRival(PeerRef peer) {
    return peer.name().equals(env.name())
        && !peer.address().equals(env.self().address())
        && !peer.isService();
  }

  private void begin(PeerRef rival) {
    if (isRival(rival) && duels.size() < MAX_DUELS && duels.putIfAbsent(rival, env.now()) == null) {
      env.wakeIn(0);
    }
  }

  /** A leaver has given its name up already, so it neither answers nor yields. */
  private void onDuel(PeerRef rival, NameChallenge duel) {
    if (!isRival(rival) || env.shedding()) {
      return;
    }
    if (!duel.getAnswered()) {
      wire.send(
          rival,
          Frame.newBuilder()
              .setNameChallenge(duel.toBuilder().setAnswered(true).setUptimeNanos(env.now())));
      begin(rival);
    } else if (proofs.fresh(duel.getToken(), ~rival.id())) {
      judge(rival, duel.getUptimeNanos(), duel.getToken().getStamp());
    }
  }

  /** The rival read its clock at some time between our challenge and now. */
  private void judge(PeerRef rival, long uptime, long challengedAt) {
    boolean tie =
        uptime >= challengedAt && env.since(duels.getOrDefault(rival, env.now())) > TIE_AFTER;
    if (uptime > env.now() || (tie && rival.id() < env.self().id())) {
      env.host().publish(new Change.NameTaken(rival.address()));
    } else if (uptime < challengedAt) {
      env.warn(
          Count.NAME_CONFLICTS,
          () ->
              "A younger process at " + rival.address() + " uses this peer's name, and will exit");
    }
  }

  @Override
  public void tick() {
    if (!duels.isEmpty() && nextRound.fire()) {
      duels.values().removeIf(began -> env.since(began) > DURATION);
      for (PeerRef rival : duels.keySet()) {
        wire.send(
            rival,
            Frame.newBuilder()
                .setNameChallenge(NameChallenge.newBuilder().setToken(proofs.issue(~rival.id()))));
      }
    }
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    chaos.mangle(duels, chaos::ref, unused -> chaos.time());
    nextRound.scramble(chaos);
  }
}

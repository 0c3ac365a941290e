package dev.diadem.internal.discovery;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.ProbeTokens;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.Frame;
import dev.diadem.proto.NameChallenge;

/**
 * Decides which of two live processes keeps a name: the one that has run longer. A process gives up
 * only on an answer to a challenge that it has just made, so no stored state can end it.
 */
public final class NameConflicts extends OverlayComponent implements Layer {
  private static final int MAX_CHALLENGES = 16;
  private static final long INTERVAL = 100 * Env.MILLISECOND;
  private static final long DURATION = 3 * Env.SECOND;

  /** By now a rival that could tell that it is the younger has gone. */
  private static final long TIE_AFTER = 1500 * Env.MILLISECOND;

  private final ProbeTokens tokens;

  /** When each challenge began. */
  @Capacity(MAX_CHALLENGES)
  private final RequestTable<PeerRef, Long> challenges;

  public NameConflicts(Overlay overlay) {
    super(overlay);
    this.tokens = detector.tokens();
    this.challenges =
        new RequestTable<>(
            env,
            MAX_CHALLENGES,
            () -> new Deadline(env, INTERVAL),
            () -> new Deadline(env, DURATION));
  }

  private boolean isRival(PeerRef peer) {
    return peer.name().equals(env.name())
        && !peer.address().equals(env.self().address())
        && !peer.isService();
  }

  @Override
  public void onNameConflict(PeerRef rival) {
    if (isRival(rival) && !challenges.isFull() && challenges.get(rival) == null) {
      challenges.put(rival, env.now());
      challenges.retryOf(rival).set(0);
    }
  }

  /** A leaver has given its name up already, so it neither answers nor yields. */
  public void onChallenge(PeerRef rival, NameChallenge challenge) {
    if (!isRival(rival) || env.leaveAnnounced()) {
      return;
    }
    if (!challenge.getAnswered()) {
      wire.send(
          rival,
          Frame.newBuilder()
              .setNameChallenge(challenge.toBuilder().setAnswered(true).setUptimeNanos(env.now())));
      onNameConflict(rival);
    } else if (tokens.fresh(challenge.getToken(), ~rival.id())) {
      compareAges(rival, challenge.getUptimeNanos(), challenge.getToken().getStamp());
    }
  }

  /** The rival read its clock at some time between our challenge and now. */
  private void compareAges(PeerRef rival, long uptime, long challengedAt) {
    Long began = challenges.get(rival);
    boolean tie = uptime >= challengedAt && began != null && env.since(began) > TIE_AFTER;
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
    challenges.tick((rival, began) -> challenge(rival), began -> {});
  }

  private void challenge(PeerRef rival) {
    var challenge = NameChallenge.newBuilder().setToken(tokens.issue(~rival.id()));
    wire.send(rival, Frame.newBuilder().setNameChallenge(challenge));
  }
}

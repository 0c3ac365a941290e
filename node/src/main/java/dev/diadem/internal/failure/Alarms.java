package dev.diadem.internal.failure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Chaos;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Scramblable;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Detour;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Notice;
import dev.diadem.proto.Proof;
import java.util.ArrayList;
import java.util.function.Supplier;

/**
 * Spreads suspicion of a neighbour among its other neighbours, so that far links need no beats, and
 * knows whether this peer can still hear anybody.
 */
final class Alarms implements Scramblable {
  private static final int HELPERS = 3;

  /** A peer with two neighbours hears a beat at least twice in this time. */
  private static final long DEAF_AFTER = 1100 * Env.MILLISECOND;

  private final Env env;
  private final Wire wire;
  private final Supplier<Vicinity> vicinity;
  private long lastHeard;

  Alarms(Env env, Wire wire, Supplier<Vicinity> vicinity) {
    this.env = env;
    this.wire = wire;
    this.vicinity = vicinity;
  }

  void heard() {
    lastHeard = env.now();
  }

  /** When several neighbours all fall silent, the fault is more likely ours than theirs. */
  boolean deaf() {
    return vicinity.get().neighbors().size() > 1 && env.since(lastHeard) > DEAF_AFTER;
  }

  /** Each recipient passes the notice on only if its own probes fail too, so a false one dies. */
  void notice(PeerRef suspect, Inquiry inquiry) {
    long silent = env.settings().tuning().failureTimeout().toNanos() - inquiry.verdict.remaining();
    var notice =
        Notice.newBuilder()
            .setSuspect(suspect.wire())
            .setSilentMillis((int) (silent / Env.MILLISECOND))
            .setRefused(inquiry.refused);
    for (PeerRef other : vicinity.get().sharedWith(suspect)) {
      wire.send(other, Frame.newBuilder().setNotice(notice));
    }
  }

  /** Probes through a few other neighbours, in case only our own path to the suspect is broken. */
  void detour(PeerRef suspect, Proof proof) {
    var helpers = new ArrayList<>(vicinity.get().neighbors());
    helpers.remove(suspect);
    var detour =
        Detour.newBuilder().setAsker(env.self().wire()).setTarget(suspect.wire()).setProof(proof);
    for (int i = 0; i < HELPERS && !helpers.isEmpty(); i++) {
      PeerRef helper = helpers.remove(env.random().nextInt(helpers.size()));
      wire.send(helper, Frame.newBuilder().setDetour(detour));
    }
  }

  @Override
  public void scramble(Chaos chaos) {
    lastHeard = chaos.time();
  }
}

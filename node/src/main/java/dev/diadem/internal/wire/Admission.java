package dev.diadem.internal.wire;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.RateLimit;
import dev.diadem.proto.Frame;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Limits what an address that has proved nothing can get from this peer: a share of its attention,
 * and replies of at most three times the request. Otherwise a forged sender would turn it into an
 * amplifier.
 */
public final class Admission {
  static final int FIRST_CONTACTS_PER_SECOND = 1000;

  private static final int BURST = 2 * FIRST_CONTACTS_PER_SECOND;

  private static final int AMPLIFICATION = 3;

  /** A third of the longest answer to a probe, and of the longest lease with contacts. */
  static final int SMALLEST_PROBE = 112;

  private static final int SMALLEST_REGISTER = 260;

  private static final String TOO_MANY =
      "Dropping first contacts: more than " + FIRST_CONTACTS_PER_SECOND + " a second arrive";

  /** How well we know a sender. */
  public enum Trust {
    STRANGER,
    /** We keep some state for it already. */
    KNOWN,
    /** It has shown that it receives what we send to its address. */
    VERIFIED
  }

  private final Env env;
  private final Function<PeerRef, Trust> trust;

  /** The bytes that may be sent in this step to each unverified peer that we heard in it. */
  private final Map<PeerRef, Integer> allowances = new HashMap<>();

  private final RateLimit firstContacts;

  Admission(Env env, Function<PeerRef, Trust> trust) {
    this.trust = trust;
    this.env = env;
    this.firstContacts = new RateLimit(env, FIRST_CONTACTS_PER_SECOND, BURST);
  }

  boolean admit(PeerRef sender, int bytes) {
    Trust known = trust.apply(sender);
    if (known == Trust.STRANGER && !firstContacts.take()) {
      env.warn(Count.RATE_LIMITED, () -> TOO_MANY);
      return false;
    }
    if (known != Trust.VERIFIED) {
      allowances.merge(sender, AMPLIFICATION * bytes, Integer::sum);
    }
    return true;
  }

  /** Says whether a datagram of this size may go out, and charges it if it is a reply. */
  boolean spend(PeerRef to, int bytes) {
    Integer allowance = allowances.isEmpty() ? null : allowances.get(to);
    if (allowance == null || trust.apply(to) == Trust.VERIFIED) {
      return true;
    }
    if (bytes > allowance) {
      env.count(Count.REPLIES_WITHHELD);
      return false;
    }
    allowances.put(to, allowance - bytes);
    return true;
  }

  void endStep() {
    allowances.clear();
  }

  /** How large a datagram must be, if it is a first request, to pay for its answer. */
  static int leastSize(List<Frame> frames) {
    int least = 0;
    for (Frame frame : frames) {
      int needed =
          switch (frame.getKindCase()) {
            case REGISTER -> frame.getRegister().getGreatest() ? SMALLEST_REGISTER : SMALLEST_PROBE;
            case PROBE, PATH_PROBE, RELAY_QUERY, WINDOW_OPEN, NAME_CHALLENGE -> SMALLEST_PROBE;
            default -> 0;
          };
      least = Math.max(least, needed);
    }
    return least;
  }
}

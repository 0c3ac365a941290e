package dev.diadem.internal.kernel;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Digests;
import dev.diadem.proto.ProbeToken;
import java.util.Arrays;

/**
 * Challenges that need no stored state. A stored nonce could be corrupted to match a ghost packet;
 * a seal over the time and the subject can only have been made by this process, at that time.
 */
public final class ProbeTokens {
  private final Env env;
  private long secret;

  public ProbeTokens(Env env) {
    this.env = env;
    this.secret = env.random().nextLong();
  }

  public ProbeToken issue(long subject) {
    return ProbeToken.newBuilder().setStamp(env.now()).setSeal(seal(env.now(), subject)).build();
  }

  /**
   * How long ago we issued this token for this subject, or {@code Long.MAX_VALUE} if we did not.
   */
  public long age(ProbeToken token, long subject) {
    boolean ours = token.getSeal() == seal(token.getStamp(), subject);
    return ours ? env.since(token.getStamp()) : Long.MAX_VALUE;
  }

  /** Whether we issued this token for this subject, recently enough to act on its answer. */
  public boolean fresh(ProbeToken token, long subject) {
    return age(token, subject)
        <= env.settings().tuning().failureTimeout().toNanos() + env.localHealth().allowance();
  }

  /** The subject of a challenge to whoever is at an address. */
  public static long subject(Address address) {
    return Digests.mix(Arrays.hashCode(address.ip().getAddress()), address.port());
  }

  private long seal(long stamp, long subject) {
    return Digests.mix(Digests.mix(secret, stamp), subject);
  }
}

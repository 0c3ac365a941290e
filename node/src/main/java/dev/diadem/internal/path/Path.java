package dev.diadem.internal.path;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import org.jspecify.annotations.Nullable;

/** How this peer gets a datagram to one other. The other direction is that peer's own affair. */
final class Path {
  /** Shorter silences are ordinary on a busy host. */
  private static final long LEAST_PATIENCE = 150 * Env.MILLISECOND;

  /** A timeout above this is waited for only while answers keep its estimate up to date. */
  private static final long LONG_TIMEOUT = 500 * Env.MILLISECOND;

  private static final long UP_TO_DATE = 2 * Env.SECOND;

  private final Env env;
  final RoundTrip roundTrip = new RoundTrip();

  /** Null until a large datagram has gone this way, as on most paths none does. */
  private @Nullable DatagramSize size;

  /** Null while the path is direct. */
  private @Nullable PeerRef relay;

  /** Its fingerprint. A corrupt relay would cost a search, and then seconds of detours. */
  private long relayId;

  /**
   * The relay to try first. At first contact it is the peer heard last, which has most likely
   * handed over the reference.
   */
  @Nullable PeerRef suggested;

  long usedAt;
  long askedAt = -1;

  /** When a request last got through by the present route. */
  long answeredAt = -1;

  /**
   * When the latest probe was sent that the peer has answered, by any route. The release 46989d7
   * answers none.
   */
  long reachedAt = -1;

  /** The time of the first request since the last answer, or -1. */
  private long unansweredSince = -1;

  /** That request is the only one under way, so its answer gives a round trip. */
  private boolean timed;

  Path(Env env) {
    this.env = env;
    this.usedAt = env.now();
  }

  @Nullable PeerRef relay() {
    return relay != null && relay.id() == relayId ? relay : null;
  }

  DatagramSize size() {
    size = size == null ? new DatagramSize(env) : size;
    return size;
  }

  /** In bytes of UDP payload. */
  int largestDatagram() {
    return size == null ? env.settings().tuning().maxDatagram() : size.limit();
  }

  /** Forgets what is corrupt or out of date. */
  void housekeep() {
    roundTrip.repair();
    if (size != null) {
      size.expire();
    }
  }

  /** The peer is gone. */
  void close() {
    relay = null;
    answeredAt = -1;
  }

  /**
   * Notes a request, and says whether the path needs a test: earlier ones have gone unanswered for
   * too long, or it would take long to notice that.
   */
  boolean ask() {
    timed = unansweredSince < 0 && env.since(askedAt) > 4 * roundTrip.timeout();
    askedAt = env.now();
    if (unansweredSince < 0) {
      unansweredSince = env.now();
    }
    return wasSlowLongAgo()
        || env.since(unansweredSince)
            > delay(LEAST_PATIENCE, Math.min(roundTrip.timeout(), RoundTrip.LONGEST_AWAITED));
  }

  /** As after the peer's pause. A host that is slow itself cannot afford to check. */
  private boolean wasSlowLongAgo() {
    return roundTrip.timeout() > LONG_TIMEOUT
        && !isConfirmedWithin(UP_TO_DATE)
        && env.localHealth().allowance() == 0;
  }

  /** Notes an answer of any layer, which its sender has held back for this long. */
  void answer(int delayMicros) {
    if (timed) {
      roundTrip.sample(RoundTrip.without(delayMicros, env.since(askedAt)));
      roundTrip.countArrival();
    }
    confirm();
  }

  /** The present route works. */
  void confirm() {
    timed = false;
    unansweredSince = -1;
    answeredAt = env.now();
  }

  boolean isConfirmedWithin(long period) {
    return sinceAnswered() < period;
  }

  long sinceAnswered() {
    return env.since(answeredAt);
  }

  /** How much longer than on a healthy local network to wait for an answer. */
  long allowance() {
    return Math.max(roundTrip.allowance(), env.localHealth().allowance());
  }

  /** How long to wait for an answer before asking again. */
  long patience() {
    return roundTrip.timeout() + env.localHealth().allowance();
  }

  /** The time between rounds of probes. Several fit into a slow peer's round trip. */
  long probeGap(long least) {
    return delay(least, Math.min(roundTrip.timeout(), RoundTrip.LONGEST_AWAITED) / 8);
  }

  /** A host that is slow itself cannot afford to ask again before an answer is overdue. */
  private long delay(long least, long whileHealthy) {
    long everyone = env.localHealth().allowance();
    return Math.max(least, everyone > 0 ? roundTrip.timeout() : whileHealthy) + everyone;
  }

  /** Takes another route, which a probe has shown to work. Its round trip is measured afresh. */
  void switchTo(@Nullable PeerRef through) {
    env.count(through == null ? Count.PATHS_RESTORED : Count.PATHS_RELAYED);
    suggested = through == null ? relay() : through;
    relay = through;
    relayId = through == null ? 0 : through.id();
    roundTrip.forget();
    confirm();
  }
}

package dev.diadem.internal.services.leader;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import org.jspecify.annotations.Nullable;

/**
 * This peer's word, to the last leader that it has confirmed, that it will confirm no other while
 * that one's lease may run.
 */
final class Promise {
  /** With room for clocks whose rates differ by 2%. */
  private static final long BINDS_FOR = Quorum.LEASE + Quorum.LEASE / 50;

  private final Env env;
  private @Nullable PeerRef holder;
  private long givenAt = -1;

  /** When the holder began its latest count, on its own clock. */
  private long askedAt;

  Promise(Env env) {
    this.env = env;
  }

  /** Whether another peer than this one holds it. If so, books a tick for its end. */
  boolean excludes(PeerRef peer) {
    boolean excluded = holder != null && !holder.equals(peer) && env.since(givenAt) < BINDS_FOR;
    if (excluded) {
      env.wakeIn(BINDS_FOR - env.since(givenAt));
    }
    return excluded;
  }

  void give(PeerRef peer, long sentAt) {
    // Counts may overtake each other, but not by more than they can last.
    boolean overtaken = peer.equals(holder) && askedAt > sentAt && askedAt - sentAt < BINDS_FOR;
    askedAt = overtaken ? askedAt : sentAt;
    holder = peer;
    givenAt = env.now();
  }

  /** A release that a later count has overtaken frees nobody. */
  void release(PeerRef peer, long sentAt) {
    if (peer.equals(holder) && sentAt > askedAt) {
      holder = null;
    }
  }
}

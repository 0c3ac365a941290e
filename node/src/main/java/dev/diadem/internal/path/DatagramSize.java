package dev.diadem.internal.path;

import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Tuning;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * The largest datagram that goes straight to one peer, found by padded probes as in RFC 8899. It is
 * tested only while large datagrams keep being sent, which they are if they keep being lost.
 */
final class DatagramSize {
  /** Any path is taken to carry this. */
  private static final int BASE = Tuning.SMALLEST_DATAGRAM;

  /** A datagram that a link has filled is at least this large, even at the base size. */
  static final int LARGE = BASE - 64;

  private static final int STEP = 100;

  /** So many tests in a row in which only the small probe is answered are hardly ever chance. */
  private static final int MOST_FAILURES = 4;

  private static final long FIRST_TEST = 200 * Env.MILLISECOND;
  private static final long SHORTEST_GAP = 100 * Env.MILLISECOND;
  private static final long CONFIRMED_FOR = Env.SECOND;

  /** On a slow path each probe is a noticeable part of all that it carries. */
  private static final int ROUND_TRIPS_CONFIRMED = 8;

  private static final long STILL_IN_USE = 3 * Env.SECOND;
  private static final int MOST_BACKOFFS = 7;
  private static final long FORGOTTEN_AFTER = 600 * Env.SECOND;

  private final Env env;

  /** 0 unless it has been lowered. */
  private int lowered;

  private long usedAt = -1;
  private long answeredAt = -1;
  private long testedAt;
  private long pause;
  private boolean onlySmallAnswered;
  private boolean confirmed;
  private int failures;
  private long raisedAt;
  private int backoffs;

  DatagramSize(Env env) {
    this.env = env;
  }

  private int most() {
    return env.settings().tuning().maxDatagram();
  }

  /** In bytes of UDP payload. */
  int limit() {
    return lowered < BASE || lowered > most() ? most() : lowered;
  }

  private boolean isLowered() {
    return limit() < most();
  }

  /** Notes a large datagram. Returns the sizes to probe now, with 0 for a small probe. */
  List<Integer> onLargeDatagram(long timeout) {
    boolean continued = env.since(usedAt) < STILL_IN_USE + 2 * timeout;
    usedAt = env.now();
    if (!continued) {
      failures = 0;
      confirmed = false;
      onlySmallAnswered = false;
      testAfter(FIRST_TEST);
    }
    if (most() == BASE
        || env.since(testedAt)
            < (confirmed
                ? Math.max(CONFIRMED_FOR, ROUND_TRIPS_CONFIRMED * timeout)
                : Math.min(pause, Math.max(timeout, FIRST_TEST)))) {
      return List.of();
    }
    failures = Math.max(0, Math.min(failures, MOST_FAILURES)) + (onlySmallAnswered ? 1 : 0);
    if (failures >= MOST_FAILURES && limit() > BASE) {
      env.count(Count.PATHS_NARROWED);
      lowered = BASE;
      failures = 0;
      backoffs = 0;
      raisedAt = -1;
    }
    onlySmallAnswered = false;
    confirmed = false;
    testAfter(Math.max(SHORTEST_GAP, timeout));
    var sizes =
        new ArrayList<>(Collections.nCopies(limit() == BASE ? 0 : failures == 0 ? 1 : 2, limit()));
    addLargerIfDue(sizes);
    // Last, so that a queue which overflows does not spare just this one.
    sizes.add(0);
    return sizes;
  }

  private void testAfter(long delay) {
    testedAt = env.now();
    pause = delay;
  }

  /** All larger sizes are tried at once, and ever more rarely. */
  private void addLargerIfDue(List<Integer> sizes) {
    backoffs = Math.max(0, Math.min(backoffs, MOST_BACKOFFS));
    if (isLowered() && env.since(raisedAt) >= FIRST_TEST << backoffs) {
      raisedAt = env.now();
      backoffs++;
      for (int size = limit() + STEP; size < most(); size += STEP) {
        sizes.add(size);
      }
      sizes.add(most());
    }
  }

  long sinceAnswer() {
    return env.since(answeredAt);
  }

  void onAnswer(int size) {
    answeredAt = env.now();
    if (size >= limit() || limit() == BASE) {
      lowered = Math.max(size, limit());
      failures = 0;
      confirmed = true;
      onlySmallAnswered = false;

    } else if (!confirmed) {
      onlySmallAnswered = true;
    }
  }

  /** A size that nothing has tested for long may be out of date. */
  void expire() {
    if (env.since(usedAt) > FORGOTTEN_AFTER) {
      lowered = 0;
    }
  }
}

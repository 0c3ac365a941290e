package dev.diadem.simulator;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Tuning;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What each direction of each pair cannot carry: anything at all, large datagrams, or more than
 * some bits a second.
 */
public final class PairLimits {
  /** A router's queue holds this long's worth of bytes, and two datagrams at least. */
  private static final long LONGEST_WAIT = 200 * Env.MILLISECOND;

  /** IP and UDP. */
  private static final int HEADER_BYTES = 28;

  /** What a firewall does to a datagram. */
  public enum Cut {
    DROP,
    /** It answers with "port unreachable". */
    REJECT
  }

  private record Direction(Address from, Address to) {}

  private static final class Bandwidth {
    final long bitsPerSecond;
    long busyUntil;

    Bandwidth(long bitsPerSecond) {
      this.bitsPerSecond = bitsPerSecond;
    }

    long timeFor(int bytes) {
      return Env.SECOND * Byte.SIZE * (bytes + HEADER_BYTES) / bitsPerSecond;
    }
  }

  private final Map<Direction, Cut> cuts = new HashMap<>();
  private final Map<Direction, Integer> sizes = new HashMap<>();
  private final Map<Direction, Bandwidth> bandwidths = new HashMap<>();

  public void cut(Address from, Address to, Cut kind) {
    cuts.put(new Direction(from, to), kind);
  }

  /** In both directions. */
  public void cutBoth(Address one, Address other, Cut kind) {
    cut(one, other, kind);
    cut(other, one, kind);
  }

  /** In both directions. */
  public void mend(Address one, Address other) {
    cuts.remove(new Direction(one, other));
    cuts.remove(new Direction(other, one));
  }

  /** Whether neither direction is cut. */
  public boolean isWhole(Address one, Address other) {
    return cutOf(one, other) == null && cutOf(other, one) == null;
  }

  @Nullable Cut cutOf(Address from, Address to) {
    return cuts.isEmpty() ? null : cuts.get(new Direction(from, to));
  }

  /** Drops datagrams with more bytes of UDP payload than this. */
  public void limitSize(Address from, Address to, int bytes) {
    sizes.put(new Direction(from, to), bytes);
  }

  /** 0 is no limit. */
  public void limitBandwidth(Address from, Address to, long bitsPerSecond) {
    bandwidths.compute(
        new Direction(from, to),
        (unused, old) -> bitsPerSecond == 0 ? null : new Bandwidth(bitsPerSecond));
  }

  /** When a datagram that is sent now will have left, or -1 if it is lost. */
  long departure(Address from, Address to, int bytes, long now) {
    if (cutOf(from, to) != null
        || (!sizes.isEmpty() && bytes > sizes.getOrDefault(new Direction(from, to), bytes))) {
      return -1;
    }
    Bandwidth line = bandwidths.isEmpty() ? null : bandwidths.get(new Direction(from, to));
    if (line == null) {
      return now;
    }
    long left = Math.max(line.busyUntil, now) + line.timeFor(bytes);
    if (left - now > Math.max(LONGEST_WAIT, 2 * line.timeFor(Tuning.LARGEST_DATAGRAM))) {
      return -1;
    }
    line.busyUntil = left;
    return left;
  }
}

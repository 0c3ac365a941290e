package dev.diadem.internal.overlay.shapes;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.LegalOverlay;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.Topology;
import dev.diadem.internal.overlay.Tower;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * SKIP+ (Jacob, Richa, Scheideler, Schmid, Täubig, Definition 2.2). The list at level i holds the
 * peers that share their first i bits. In each of its lists a peer links, on each side, to everyone
 * up to and including the nearest peer with next bit 0 and the nearest with next bit 1.
 */
public final class SkipPlus implements Topology {
  private static final int TOP_LEVEL = 63;

  @Override
  public List<PeerRef> wanted(Name self, List<PeerRef> candidates) {
    long[] levels = linkLevels(self, candidates);
    var wanted = new ArrayList<PeerRef>(levels.length);
    for (int i = 0; i < levels.length; i++) {
      if (levels[i] != 0) {
        wanted.add(candidates.get(i));
      }
    }
    return wanted;
  }

  /** Only the neighbours between the two decide that. */
  @Override
  public boolean wants(Name self, NeighborTable table, PeerRef peer) {
    boolean left = peer.name().isBefore(self);
    int end = table.before(left ? self : peer.name());
    var range = new Range(self);
    for (int i = table.upTo(left ? peer.name() : self); i < end; i++) {
      range.pass(table.all().get(i));
    }
    return range.pass(peer) != 0;
  }

  /**
   * At each level where the two are linked, their ranges overlap, and both know the whole overlap
   * in a legal state. Agreeing on it forces the sorted list at level 0, and each level from the one
   * below.
   */
  @Override
  public long agreement(Name one, Name other, List<PeerRef> known) {
    long[] ofOne = linkLevels(one, known);
    long[] ofOther = linkLevels(other, known);
    int position = NeighborTable.search(known, other);
    long linked = position < 0 ? 0 : ofOne[position];
    long digest = linked;
    for (int i = 0; i < ofOne.length; i++) {
      long shared = ofOne[i] & ofOther[i] & linked;
      if (shared != 0) {
        digest += Digests.mix(known.get(i).id(), shared);
      }
    }
    return digest;
  }

  @Override
  public boolean hasLevelsByBits() {
    return true;
  }

  @Override
  public Tower tower(Overlay overlay) {
    return table -> levels(table.self(), table.all());
  }

  private static List<Level> levels(Name self, List<PeerRef> neighbors) {
    var levels = new ArrayList<Level>();
    for (int level = 0; level <= TOP_LEVEL; level++) {
      Name left = null;
      Name right = null;
      for (PeerRef peer : neighbors) {
        if (commonBits(self, peer.name()) >= level) {
          if (peer.name().isBefore(self)) {
            left = peer.name();
          } else if (right == null) {
            right = peer.name();
          }
        }
      }
      if (left == null && right == null) {
        break;
      }
      levels.add(new Level(left, right));
    }
    return levels;
  }

  @Override
  public LegalOverlay legalOverlay(List<PeerRef> everyone, Function<PeerRef, List<Level>> unused) {
    var legalOverlay = new LegalOverlay();
    for (PeerRef peer : everyone) {
      long[] levels = linkLevels(peer.name(), everyone);
      for (int i = 0; i < levels.length; i++) {
        if (levels[i] != 0) {
          legalOverlay.link(peer, everyone.get(i), Long.numberOfTrailingZeros(levels[i]));
        }
      }
    }
    return legalOverlay;
  }

  /** For each peer, the levels at which it is in range of {@code self}, as a bit set. */
  private static long[] linkLevels(Name self, List<PeerRef> peers) {
    var levels = new long[peers.size()];
    int position = NeighborTable.search(peers, self);
    scan(self, peers, position < 0 ? -position - 2 : position - 1, -1, levels);
    scan(self, peers, position < 0 ? -position - 1 : position + 1, 1, levels);
    return levels;
  }

  private static void scan(Name self, List<PeerRef> peers, int from, int step, long[] levels) {
    var range = new Range(self);
    for (int i = from; i >= 0 && i < levels.length; i += step) {
      levels[i] = range.pass(peers.get(i));
    }
  }

  /** On one side of a peer. A level's range ends once both values of its next bit were seen. */
  private static final class Range {
    private final Name self;
    private long sawOtherBit;
    private long sawOwnBit;

    Range(Name self) {
      this.self = self;
    }

    /** Returns the levels at which this peer, which lies beyond those passed, is in range. */
    long pass(PeerRef peer) {
      long splitsAt = 1L << commonBits(self, peer.name());
      long below = splitsAt - 1;
      long levels = (below | splitsAt) & ~(sawOtherBit & sawOwnBit);
      sawOtherBit |= splitsAt;
      sawOwnBit |= below;
      return levels;
    }
  }

  private static int commonBits(Name a, Name b) {
    return Math.min(TOP_LEVEL, Long.numberOfLeadingZeros(a.bits() ^ b.bits()));
  }
}

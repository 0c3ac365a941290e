package dev.diadem.simulator;

import dev.diadem.internal.scramble.ArbitraryState;
import dev.diadem.internal.scramble.Scrambler;

/** What a run does to the peers' state. */
public enum Corruption {
  NONE,

  /** One value changes in one peer of a legal cluster. */
  FLIP,

  /** Any state of every peer changes, and ghost packets are on their way. */
  SCRAMBLE,

  /** Likewise, and one peer has one table filled to its bound. */
  SCRAMBLE_ALL;

  /** Returns what was singled out, if anything. */
  String apply(SimPeer peer, ArbitraryState arbitrary) {
    var what = new StringBuilder();
    peer.command(
        core -> {
          for (int ghosts = this == FLIP ? 0 : arbitrary.upTo(12); ghosts > 0; ghosts--) {
            peer.inject(arbitrary.ref().address(), Ghosts.datagram(core.wire, arbitrary));
          }
          switch (this) {
            case NONE -> {}
            case FLIP -> what.append(Scrambler.flip(core, arbitrary));
            case SCRAMBLE -> Scrambler.scramble(core, arbitrary);
            case SCRAMBLE_ALL -> {
              String table = arbitrary.pick(Scrambler.tables(core, arbitrary));
              Scrambler.scrambleAndFill(core, arbitrary, table);
              what.append("fill ").append(table);
            }
          }
        });
    return what.toString();
  }
}

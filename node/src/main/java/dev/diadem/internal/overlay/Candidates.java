package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Scramblable;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** References that are neither neighbours nor handed on yet. */
final class Candidates implements Scramblable {
  private static final int MAX = 8192;

  /**
   * What we know of a candidate.
   *
   * @param held it is an edge of the overlay and not a mere hint, so it may not be dropped
   * @param answered it has shown itself to be alive, as this name and incarnation
   */
  record Standing(boolean held, boolean answered) {}

  private final Map<PeerRef, Standing> standings = new LinkedHashMap<>();

  boolean hasRoomFor(int more) {
    return standings.size() + more <= MAX;
  }

  /** A second reference to the same peer fuses with the first. */
  void add(PeerRef peer, boolean held, boolean answered) {
    standings.merge(
        peer,
        new Standing(held, answered),
        (a, b) -> new Standing(a.held || b.held, a.answered || b.answered));
  }

  @Nullable Standing get(PeerRef peer) {
    return standings.get(peer);
  }

  @Nullable Standing remove(PeerRef peer) {
    return standings.remove(peer);
  }

  int size() {
    return standings.size();
  }

  boolean isEmpty() {
    return standings.isEmpty();
  }

  /** A copy, so that callers may add and remove as they go. */
  Map<PeerRef, Standing> snapshot() {
    return new LinkedHashMap<>(standings);
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    chaos.mangle(standings, chaos::ref, unused -> new Standing(chaos.flip(), chaos.flip()));
  }
}

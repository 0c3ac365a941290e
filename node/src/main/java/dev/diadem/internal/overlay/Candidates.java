package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** References that are neither neighbours nor handed on yet. */
public final class Candidates {
  private static final int MAX = 8192;

  /**
   * What we know of a candidate.
   *
   * @param held it is an edge of the overlay and not a mere hint, so it may not be dropped
   * @param answered it has shown itself to be alive, as this name and incarnation
   */
  public record Candidate(PeerRef peer, boolean held, boolean answered) {}

  private record Standing(boolean held, boolean answered) {
    Candidate of(PeerRef peer) {
      return new Candidate(peer, held, answered);
    }
  }

  @Capacity(MAX)
  private final Map<PeerRef, Standing> candidates = new LinkedHashMap<>();

  boolean hasRoomFor(int more) {
    return candidates.size() + more <= MAX;
  }

  public void addEdge(PeerRef peer, Evidence evidence) {
    add(peer, new Standing(true, evidence == Evidence.FIRST_HAND));
  }

  void addHint(PeerRef peer, Evidence evidence) {
    add(peer, new Standing(false, evidence == Evidence.FIRST_HAND));
  }

  /** A second reference to the same peer fuses with the first. */
  private void add(PeerRef peer, Standing standing) {
    candidates.merge(
        peer, standing, (a, b) -> new Standing(a.held || b.held, a.answered || b.answered));
  }

  boolean contains(PeerRef peer) {
    return candidates.containsKey(peer);
  }

  public @Nullable Candidate remove(PeerRef peer) {
    Standing standing = candidates.remove(peer);
    return standing == null ? null : standing.of(peer);
  }

  int size() {
    return candidates.size();
  }

  public boolean isEmpty() {
    return candidates.isEmpty();
  }

  /** A copy, so that callers may add and remove as they go. */
  public List<Candidate> snapshot() {
    var all = new ArrayList<Candidate>(candidates.size());
    candidates.forEach((peer, standing) -> all.add(standing.of(peer)));
    return all;
  }

  /** Likewise a copy. */
  public List<PeerRef> peers() {
    return List.copyOf(candidates.keySet());
  }
}

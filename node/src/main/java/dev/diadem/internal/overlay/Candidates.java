package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Scramblable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** References that are neither neighbours nor handed on yet. */
public final class Candidates implements Scramblable {
  private static final int MAX = 8192;

  /**
   * What we know of a candidate.
   *
   * @param held it is an edge of the overlay and not a mere hint, so it may not be dropped
   * @param answered it has shown itself to be alive, as this name and incarnation
   */
  public record Candidate(PeerRef peer, boolean held, boolean answered) {}

  private final Map<PeerRef, Candidate> candidates = new LinkedHashMap<>();

  boolean hasRoomFor(int more) {
    return candidates.size() + more <= MAX;
  }

  public void addEdge(PeerRef peer, Evidence evidence) {
    add(new Candidate(peer, true, evidence == Evidence.FIRST_HAND));
  }

  void addHint(PeerRef peer, Evidence evidence) {
    add(new Candidate(peer, false, evidence == Evidence.FIRST_HAND));
  }

  /** A second reference to the same peer fuses with the first. */
  private void add(Candidate candidate) {
    candidates.merge(
        candidate.peer,
        candidate,
        (a, b) -> new Candidate(a.peer, a.held || b.held, a.answered || b.answered));
  }

  @Nullable Candidate get(PeerRef peer) {
    return candidates.get(peer);
  }

  public @Nullable Candidate remove(PeerRef peer) {
    return candidates.remove(peer);
  }

  int size() {
    return candidates.size();
  }

  public boolean isEmpty() {
    return candidates.isEmpty();
  }

  /** A copy, so that callers may add and remove as they go. */
  public List<Candidate> snapshot() {
    return new ArrayList<>(candidates.values());
  }

  /** Likewise a copy. */
  public List<PeerRef> peers() {
    return List.copyOf(candidates.keySet());
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    arbitrary.mutate(
        candidates,
        arbitrary::ref,
        peer -> new Candidate(peer, arbitrary.flip(), arbitrary.flip()));
  }
}

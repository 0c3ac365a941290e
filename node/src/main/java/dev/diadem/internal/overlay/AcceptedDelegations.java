package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Env;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The delegations that this peer has lately taken. A sender whose confirmation was lost repeats its
 * delegation. Taking that again would double the reference, and again at each later hop.
 */
final class AcceptedDelegations {
  private static final int MAX = 1024;
  private static final long KEPT_FOR = 10 * Env.SECOND;

  private final Env env;

  /** When each was taken, by its fingerprint. */
  @Capacity(MAX)
  private final Map<Long, Long> taken = new LinkedHashMap<>();

  AcceptedDelegations(Env env) {
    this.env = env;
  }

  /** Notes a delegation, and says whether it is new. One without a series always counts as new. */
  boolean add(PeerRef from, long series, List<PeerRef> refs) {
    if (series == 0) {
      return true;
    }
    // With the references in it, no corrupt series can make a new delegation pass for a repeat.
    long fingerprint = Digests.mix(series, from.id());
    for (PeerRef ref : refs) {
      fingerprint = Digests.mix(fingerprint, ref.id());
    }
    if (taken.size() >= MAX) {
      taken.remove(taken.keySet().iterator().next());
    }
    return taken.put(fingerprint, env.now()) == null;
  }

  void expire() {
    taken.values().removeIf(at -> env.since(at) > KEPT_FOR);
  }
}

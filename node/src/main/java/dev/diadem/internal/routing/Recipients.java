package dev.diadem.internal.routing;

import dev.diadem.internal.identity.PeerRef;
import java.util.List;

/**
 * The peers that a search has found for a fan-out.
 *
 * @param complete the search has missed nobody
 */
public record Recipients(List<PeerRef> peers, boolean complete) {}

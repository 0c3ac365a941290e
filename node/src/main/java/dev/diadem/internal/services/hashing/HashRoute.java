package dev.diadem.internal.services.hashing;

import dev.diadem.internal.routing.Route;
import java.util.List;

/**
 * Where a hash lives.
 *
 * @param holders those whose regions the lookup has learnt: one, none on a route by number, or
 *     after a search the whole prefix
 * @param oldRelease a search has met a peer of the release 46989d7
 */
public record HashRoute(Route route, List<Holder> holders, boolean oldRelease) {}

package dev.diadem.internal.routing;

import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Profile;
import java.util.List;

/**
 * Where a key lives.
 *
 * @param path every peer that handled the request, from the asker to the owner
 */
public record Route(Profile owner, List<Name> path) {
  public int hops() {
    return path.size() - 1;
  }
}

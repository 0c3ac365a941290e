package dev.diadem.internal.routing;

import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Profile;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a key lives.
 *
 * @param path every peer that handled the request, from the asker to the owner
 * @param leased the owner's range, if it has granted an {@linkplain OwnerLeases owner's lease}
 */
public record Route(Profile owner, List<Name> path, @Nullable Arc leased) {
  public int hops() {
    return path.size() - 1;
  }
}

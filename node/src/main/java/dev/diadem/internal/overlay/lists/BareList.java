package dev.diadem.internal.overlay.lists;

import static dev.diadem.internal.overlay.lists.Status.DOWN;

import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The list by name, and no level above it. */
public class BareList extends NestedLists {
  @Override
  protected final Status status(@Nullable Adjacent left, Status own, @Nullable Adjacent right) {
    return DOWN;
  }

  @Override
  protected final boolean rises(Status status, Length length) {
    return false;
  }

  @Override
  protected final Set<PeerRef> upIn(List<PeerRef> list, Function<PeerRef, Optional<Level>> above) {
    return Set.of();
  }
}

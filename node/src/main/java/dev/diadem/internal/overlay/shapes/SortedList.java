package dev.diadem.internal.overlay.shapes;

import static dev.diadem.internal.overlay.lists.Status.DOWN;

import dev.diadem.DeparturePolicy;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.lists.NestedLists;
import dev.diadem.internal.overlay.lists.Status;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The sorted list and nothing above it. */
public final class SortedList extends NestedLists {
  @Override
  protected Status status(@Nullable Status left, Status own, @Nullable Status right) {
    return DOWN;
  }

  @Override
  protected boolean rises(Status status, Length length) {
    return false;
  }

  @Override
  protected Set<PeerRef> upIn(List<PeerRef> list, Function<PeerRef, Optional<Level>> above) {
    return Set.of();
  }

  @Override
  public boolean leavesInPlace(DeparturePolicy policy) {
    return policy == DeparturePolicy.NIDEC;
  }
}

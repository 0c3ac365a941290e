package dev.diadem.internal.overlay.shapes;

import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.overlay.lists.NestedLists;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The sorted list and nothing above it. */
public final class SortedList extends NestedLists {
  @Override
  protected boolean status(@Nullable Boolean left, boolean own, @Nullable Boolean right) {
    return false;
  }

  @Override
  protected boolean rises(boolean up, boolean listOfTwo) {
    return false;
  }

  @Override
  protected Set<PeerRef> upIn(List<PeerRef> list, Function<PeerRef, Optional<Level>> above) {
    return Set.of();
  }

  @Override
  public boolean leavesInPlace(Tuning.DepartureKind policy) {
    return policy == Tuning.DepartureKind.NIDEC;
  }
}

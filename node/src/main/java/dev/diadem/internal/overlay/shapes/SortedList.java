package dev.diadem.internal.overlay.shapes;

import dev.diadem.DeparturePolicy;
import dev.diadem.internal.overlay.lists.BareList;

/** The sorted list and nothing else. */
public final class SortedList extends BareList {
  @Override
  public boolean leavesInPlace(DeparturePolicy policy) {
    return policy == DeparturePolicy.NIDEC;
  }
}

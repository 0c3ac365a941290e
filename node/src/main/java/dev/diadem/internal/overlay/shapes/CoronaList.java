package dev.diadem.internal.overlay.shapes;

import dev.diadem.internal.overlay.lists.Status;

/** Corona's plain 1-2 skip list: a peer that is down at one level is in no list above it. */
public final class CoronaList extends Corona {
  @Override
  protected boolean rises(Status status, Length length) {
    return status == Status.UP;
  }
}

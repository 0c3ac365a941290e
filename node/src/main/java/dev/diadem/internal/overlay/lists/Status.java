package dev.diadem.internal.overlay.lists;

import dev.diadem.proto.LevelStatus;

/** A peer's status in one list, which says which list of the next level it joins. */
public enum Status {
  DOWN,
  UP;

  static Status of(LevelStatus reported) {
    return reported.getUp() ? UP : DOWN;
  }
}

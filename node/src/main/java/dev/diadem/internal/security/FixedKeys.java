package dev.diadem.internal.security;

import dev.diadem.internal.identity.BadValue;
import java.util.List;

/**
 * Keys that an application gave as values. A change would be lost at a restart, so none is made.
 */
public final class FixedKeys extends ClusterKeys {
  public FixedKeys(List<ClusterKey> keys) {
    super(keys.stream().distinct().toList());
    if (keys().size() > MAX_KEYS) {
      throw new BadValue("a peer has at most " + MAX_KEYS + " keys");
    }
  }

  @Override
  List<ClusterKey> read() {
    return keys();
  }

  @Override
  void store(List<ClusterKey> next) {
    throw new BadValue("its keys are given by its application; restart it with this change made");
  }
}

package dev.diadem;

import java.util.List;

/**
 * Where a key lives.
 *
 * @param owner the peer that owns the key
 * @param path the names of the peers that handled the request, from the asker to the owner
 */
public record Lookup(Member owner, List<String> path) {
  /** Copies the path. */
  public Lookup {
    path = List.copyOf(path);
  }

  /** How often the request was forwarded. */
  public int hops() {
    return path.size() - 1;
  }
}

package dev.diadem;

import java.util.List;

/**
 * An answer of the {@link Directory}.
 *
 * @param entries those whose publishers share the longest prefix with the asker first, then by name
 * @param complete false if entries may be missing or out of date, or if the answer had to be cut
 */
public record DirectoryResult(List<Entry> entries, boolean complete) {
  /**
   * One peer's entry.
   *
   * @param publisher the peer
   * @param value what it has published
   */
  public record Entry(Member publisher, Payload value) {}

  /** Copies the entries. */
  public DirectoryResult {
    entries = List.copyOf(entries);
  }
}

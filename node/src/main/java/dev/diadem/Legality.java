package dev.diadem;

import java.util.List;

/**
 * How the overlay compares with the legal one.
 *
 * @param peers how many peers answered the crawl
 * @param violations every difference that was found
 */
public record Legality(int peers, List<Violation> violations) {
  /** Copies the violations. */
  public Legality {
    violations = List.copyOf(violations);
  }

  /** Whether no difference was found. */
  public boolean legal() {
    return violations.isEmpty();
  }

  /**
   * One difference.
   *
   * @param peer the name of the peer that it was found at
   * @param kind a fixed word such as {@code missing-neighbor}
   * @param detail a description for people
   */
  public record Violation(String peer, String kind, String detail) {}
}

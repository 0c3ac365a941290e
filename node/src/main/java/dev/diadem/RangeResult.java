package dev.diadem;

import java.util.List;

/**
 * The members in a range of names.
 *
 * @param members in name order
 * @param complete false if part of the range did not answer in time
 */
public record RangeResult(List<Member> members, boolean complete) {
  /** Copies the members. */
  public RangeResult {
    members = List.copyOf(members);
  }
}

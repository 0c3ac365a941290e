package dev.diadem;

import java.util.List;
import java.util.Optional;

/**
 * Something that a listener is told. Later releases may add kinds, so ignore those you do not know.
 */
public interface Event {
  /**
   * The first event, and the one after a {@link Gap}.
   *
   * @param members the live members, this peer included
   * @param range the keys that this peer owns
   */
  record Snapshot(List<Member> members, Optional<KeyRange> range) implements Event {
    /** Copies the members. */
    public Snapshot {
      members = List.copyOf(members);
    }
  }

  /** The listener fell too far behind and missed events. A new {@link Snapshot} follows. */
  record Gap() implements Event {}

  /**
   * A peer became a member, or a failed one came back.
   *
   * @param member the new member
   */
  record Joined(Member member) implements Event {}

  /**
   * A member changed its tags.
   *
   * @param member the member as it is now
   */
  record Updated(Member member) implements Event {}

  /**
   * A member left by choice.
   *
   * @param member the former member
   */
  record Left(Member member) implements Event {}

  /**
   * A member stopped answering, or a new process took its name.
   *
   * @param member the former member
   */
  record Failed(Member member) implements Event {}

  /**
   * This peer's key range changed.
   *
   * @param range the keys that it owns now, or empty if none
   */
  record Ownership(Optional<KeyRange> range) implements Event {}
}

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
   * @param leader the leader, if one is known
   */
  record Snapshot(List<Member> members, Optional<KeyRange> range, Optional<Member> leader)
      implements Leadership {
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

  /** The events that say who leads: {@link Snapshot} and {@link Leader}. */
  interface Leadership extends Event {
    /** The leader, if one is known. */
    Optional<Member> leader();
  }

  /**
   * This peer names another leader.
   *
   * @param leader empty while it knows none, and once it is leaving
   */
  record Leader(Optional<Member> leader) implements Leadership {}

  /**
   * A message or a broadcast, for {@link Peer#onMessage}.
   *
   * @param topic what the sender gave
   * @param from the sender's name
   * @param payload the content
   */
  record Message(String topic, String from, Payload payload) implements Event {}

  /**
   * A query, for {@link Peer#onQuery}.
   *
   * @param id the same at every peer that is asked
   * @param topic what the asker gave
   * @param from the asker's name
   * @param payload the content
   */
  record Query(String id, String topic, String from, Payload payload) implements Event {}

  /**
   * The answer for a key that is watched.
   *
   * @param key the key in the {@link Directory}
   * @param result all its entries
   */
  record DirectoryChange(String key, DirectoryResult result) implements Event {}
}

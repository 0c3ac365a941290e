package dev.diadem.internal.services.members;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Profile;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/**
 * Rendezvous hashing: each key ranks the members, so a join or a leave moves only its own share.
 */
public final class Placement {
  private Placement() {}

  /** The best members for a key, best first. Every release ranks them alike. */
  public static List<Profile> of(
      Key key, int replicas, Interval among, Collection<Profile> members) {
    if (replicas < 1) {
      throw new BadValue("replicas must be at least 1");
    }
    long hash = Digests.sha256(key.bytes().toByteArray());
    return members.stream()
        .filter(member -> among.contains(member.name()))
        .sorted(Comparator.comparingLong(member -> Digests.mix(hash, member.name().bits())))
        .limit(replicas)
        .toList();
  }
}

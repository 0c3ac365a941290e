package dev.diadem.internal.services.survey;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.proto.Description;
import java.util.Collection;
import java.util.List;

/** What one peer says of its own state. */
public record Report(Profile peer, List<PeerRef> neighbors, int memberCount, long memberDigest) {
  public static Report of(Profile peer, List<PeerRef> neighbors, Collection<Profile> members) {
    return new Report(peer, neighbors, members.size(), digest(members));
  }

  static long digest(Collection<Profile> members) {
    long digest = 0;
    for (Profile member : members) {
      digest += member.digest();
    }
    return digest;
  }

  static Report of(Description description) {
    return new Report(
        Profile.of(description.getCard()),
        PeerRef.allOf(description.getNeighborsList()),
        description.getMemberCount(),
        description.getMemberDigest());
  }

  Description.Builder wire() {
    return Description.newBuilder()
        .setCard(peer.wire())
        .addAllNeighbors(PeerRef.toWire(neighbors))
        .setMemberCount(memberCount)
        .setMemberDigest(memberDigest);
  }
}

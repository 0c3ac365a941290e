package dev.diadem.internal.services.survey;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.overlay.Topology;
import dev.diadem.proto.Description;
import dev.diadem.proto.Place;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one peer says of its own state. */
public record Report(
    Profile peer,
    List<PeerRef> neighbors,
    List<Topology.Level> levels,
    int memberCount,
    long memberDigest,
    @Nullable Arc range,
    @Nullable PeerRef leader) {
  /** A peer without the full view gives no members. */
  public static Report of(
      Profile peer,
      List<PeerRef> neighbors,
      List<Topology.Level> levels,
      Collection<Profile> members,
      @Nullable Arc range,
      @Nullable PeerRef leader) {
    return new Report(peer, neighbors, levels, members.size(), digest(members), range, leader);
  }

  static long digest(Collection<Profile> members) {
    long digest = 0;
    for (Profile member : members) {
      digest += member.digest();
    }
    return digest;
  }

  static Report of(Description description) {
    Profile peer = Profile.of(description.getCard());
    return new Report(
        peer,
        PeerRef.allOf(description.getNeighborsList()),
        description.getLevelsList().stream()
            .map(place -> new Topology.Level(name(place.getLeft()), name(place.getRight())))
            .toList(),
        description.getMemberCount(),
        description.getMemberDigest(),
        description.getRangeTo().isEmpty()
            ? null
            : new Arc(peer.name(), Name.of(description.getRangeTo())),
        description.hasLeader() ? PeerRef.of(description.getLeader()) : null);
  }

  private static @Nullable Name name(ByteString bytes) {
    return bytes.isEmpty() ? null : Name.of(bytes);
  }

  private static ByteString bytes(@Nullable Name name) {
    return name == null ? ByteString.EMPTY : name.bytes();
  }

  Description.Builder wire() {
    return (leader == null
            ? Description.newBuilder()
            : Description.newBuilder().setLeader(leader.wire()))
        .setCard(peer.wire())
        .addAllNeighbors(PeerRef.toWire(neighbors))
        .setRangeTo(range == null ? ByteString.EMPTY : range.to().bytes())
        .addAllLevels(
            levels.stream()
                .map(
                    level ->
                        Place.newBuilder()
                            .setLeft(bytes(level.left()))
                            .setRight(bytes(level.right()))
                            .build())
                .toList())
        .setMemberCount(memberCount)
        .setMemberDigest(memberDigest);
  }
}

package dev.diadem.internal.services.survey;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.proto.LevelLinks;
import dev.diadem.proto.Report;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one peer says of its own state. */
public record PeerReport(
    Profile peer,
    List<PeerRef> neighbors,
    List<Level> levels,
    int memberCount,
    long memberDigest,
    @Nullable Arc range,
    @Nullable PeerRef leader) {
  /** A peer without the full view gives no members. */
  public static PeerReport of(
      Profile peer,
      List<PeerRef> neighbors,
      List<Level> levels,
      Collection<Profile> members,
      @Nullable Arc range,
      @Nullable PeerRef leader) {
    return new PeerReport(peer, neighbors, levels, members.size(), digest(members), range, leader);
  }

  static long digest(Collection<Profile> members) {
    long digest = 0;
    for (Profile member : members) {
      digest += member.digest();
    }
    return digest;
  }

  static PeerReport of(Report description) {
    Profile peer = Profile.of(description.getProfile());
    return new PeerReport(
        peer,
        PeerRef.allOf(description.getNeighborsList()),
        description.getLevelsList().stream()
            .map(place -> new Level(name(place.getLeft()), name(place.getRight())))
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

  Report.Builder wire() {
    return (leader == null ? Report.newBuilder() : Report.newBuilder().setLeader(leader.wire()))
        .setProfile(peer.wire())
        .addAllNeighbors(PeerRef.toWire(neighbors))
        .setRangeTo(range == null ? ByteString.EMPTY : range.to().bytes())
        .addAllLevels(
            levels.stream()
                .map(
                    level ->
                        LevelLinks.newBuilder()
                            .setLeft(bytes(level.left()))
                            .setRight(bytes(level.right()))
                            .build())
                .toList())
        .setMemberCount(memberCount)
        .setMemberDigest(memberDigest);
  }
}

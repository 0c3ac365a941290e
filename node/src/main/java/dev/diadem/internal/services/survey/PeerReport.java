package dev.diadem.internal.services.survey;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Level;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.path.PathStatus;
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
    @Nullable PeerRef leader,
    List<PathStatus> paths) {

  static long digest(Collection<Profile> members) {
    long digest = 0;
    for (Profile member : members) {
      digest += member.digest();
    }
    return digest;
  }

  static PeerReport of(Report report) {
    Profile peer = Profile.of(report.getProfile());
    return new PeerReport(
        peer,
        PeerRef.allOf(report.getNeighborsList()),
        report.getLevelsList().stream()
            .map(level -> new Level(name(level.getLeft()), name(level.getRight())))
            .toList(),
        report.getMemberCount(),
        report.getMemberDigest(),
        report.getRangeTo().isEmpty() ? null : new Arc(peer.name(), Name.of(report.getRangeTo())),
        report.hasLeader() ? PeerRef.of(report.getLeader()) : null,
        report.getPathsList().stream().map(PathStatus::of).toList());
  }

  private static @Nullable Name name(ByteString bytes) {
    return bytes.isEmpty() ? null : Name.of(bytes);
  }

  private static ByteString bytes(@Nullable Name name) {
    return name == null ? ByteString.EMPTY : name.bytes();
  }

  Report.Builder wire() {
    var report = Report.newBuilder();
    paths.forEach(path -> report.addPaths(path.wire()));
    levels.forEach(
        level ->
            report.addLevelsBuilder().setLeft(bytes(level.left())).setRight(bytes(level.right())));
    return (leader == null ? report : report.setLeader(leader.wire()))
        .setProfile(peer.wire())
        .addAllNeighbors(PeerRef.toWire(neighbors))
        .setRangeTo(range == null ? ByteString.EMPTY : range.to().bytes())
        .setMemberCount(memberCount)
        .setMemberDigest(memberDigest);
  }
}

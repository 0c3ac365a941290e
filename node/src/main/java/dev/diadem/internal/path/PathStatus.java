package dev.diadem.internal.path;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Name;
import dev.diadem.proto.PathReport;
import org.jspecify.annotations.Nullable;

/**
 * One path, as an operator sees it.
 *
 * @param via the relay, or null
 * @param lossPerMille of recent packets, those that had to be sent again
 * @param maxDatagram the most bytes of UDP payload on the first hop
 */
public record PathStatus(
    Name peer, @Nullable Name via, int roundTripMicros, int lossPerMille, int maxDatagram) {
  public static PathStatus of(PathReport report) {
    return new PathStatus(
        Name.of(report.getPeer()),
        report.getVia().isEmpty() ? null : Name.of(report.getVia()),
        report.getRoundTripMicros(),
        report.getLossPerMille(),
        report.getMaxDatagram());
  }

  public PathReport wire() {
    return PathReport.newBuilder()
        .setPeer(peer.bytes())
        .setVia(via == null ? ByteString.EMPTY : via.bytes())
        .setRoundTripMicros(roundTripMicros)
        .setLossPerMille(lossPerMille)
        .setMaxDatagram(maxDatagram)
        .build();
  }
}

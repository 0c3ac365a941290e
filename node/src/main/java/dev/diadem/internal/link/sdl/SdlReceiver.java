package dev.diadem.internal.link.sdl;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.NotState;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The paper's Receive as an immutable state.
 *
 * @param queue the counts of the c+1 latest distinct packets, latest first
 */
record SdlReceiver(
    @NotState(NotState.Reason.CONFIGURATION) int capacity,
    boolean lastDelivered,
    List<Tally> queue) {
  record Tally(Packet packet, int copies) {}

  /** The next state, and the message that is delivered on the way to it. */
  record Step(SdlReceiver next, @Nullable ByteString delivered) {}

  /** Of c+1 copies at least one is genuine. The caller acknowledges the packet in every case. */
  Step receive(Packet packet) {
    int earlier =
        queue.stream()
            .filter(tally -> tally.packet.equals(packet))
            .mapToInt(Tally::copies)
            .findFirst()
            .orElse(0);
    if (earlier < capacity) {
      Stream<Tally> others =
          queue.stream().filter(tally -> !tally.packet.equals(packet)).limit(capacity);
      var promoted = Stream.concat(Stream.of(new Tally(packet, Math.max(0, earlier) + 1)), others);
      return new Step(new SdlReceiver(capacity, lastDelivered, promoted.toList()), null);
    }
    boolean deliver = packet.bit() != lastDelivered && !packet.message().isEmpty();
    return new Step(
        new SdlReceiver(capacity, packet.bit(), List.of()), deliver ? packet.message() : null);
  }
}

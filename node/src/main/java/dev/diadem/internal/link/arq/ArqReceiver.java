package dev.diadem.internal.link.arq;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.NotState;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The paper's Algorithm 2 as an immutable state.
 *
 * @param lastDelivered the index that every acknowledgement carries
 * @param packets the latest payload for each slot of the other indexes
 */
record ArqReceiver(
    @NotState(NotState.Reason.CONFIGURATION) BatchCode code,
    int lastDelivered,
    Map<Slot, ByteString> packets) {
  /** The next state, and the batch that is delivered on the way to it. */
  record Step(ArqReceiver next, @Nullable ByteString delivered) {}

  /**
   * Its index matches no batch, so a new receiver acknowledges nothing that it has not delivered.
   */
  static ArqReceiver fresh(BatchCode code) {
    return new ArqReceiver(code, Slot.INDEXES, Map.of());
  }

  private boolean wants(Slot slot) {
    return slot.within(code.packets()) && slot.index() != lastDelivered;
  }

  /**
   * Once an index has a packet for every label, at most c of them are stale, and the code mends
   * those.
   */
  Step receive(Slot slot, ByteString payload) {
    if (!wants(slot)) {
      return new Step(this, null);
    }
    var held = new HashMap<>(packets.keySet().stream().allMatch(this::wants) ? packets : Map.of());
    held.put(slot, payload);
    var payloads = new ArrayList<ByteString>();
    for (int label = 0; label < code.packets(); label++) {
      ByteString part = held.get(new Slot(slot.index(), label));
      if (part == null) {
        return new Step(new ArqReceiver(code, lastDelivered, held), null);
      }
      payloads.add(part);
    }
    return new Step(new ArqReceiver(code, slot.index(), Map.of()), code.decode(payloads));
  }
}

package dev.diadem.internal.link.arq;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.NotState;
import java.util.List;

/**
 * The paper's Algorithm 1 as an immutable state. Unlike the paper's sender, it can be idle.
 *
 * @param payloads the coded batch by label, or nothing while idle
 * @param acks bit i is set once label i has acknowledged this index
 */
record ArqSender(
    @NotState(NotState.Reason.CONFIGURATION) BatchCode code,
    int index,
    List<ByteString> payloads,
    long acks) {
  /** A state that no run could reach is reset, as the paper's sender resets its data. */
  boolean busy() {
    return payloads.size() == code.packets() && new Slot(index, 0).within(1);
  }

  ArqSender send(ByteString batch) {
    return new ArqSender(code, Math.floorMod(index + 1, Slot.INDEXES), code.encode(batch), 0);
  }

  /**
   * The channel holds c packets, so of c+1 distinct acknowledgements one was sent during this
   * batch.
   */
  ArqSender acknowledged(Slot ack) {
    if (!busy() || ack.index() != index || !ack.within(code.capacity() + 1)) {
      return this;
    }
    long all = (1L << (code.capacity() + 1)) - 1;
    long now = (acks | 1L << ack.label()) & all;
    return now == all
        ? new ArqSender(code, index, List.of(), 0)
        : new ArqSender(code, index, payloads, now);
  }
}

package dev.diadem.internal.link.window;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Link;
import dev.diadem.internal.path.RoundTrip;
import dev.diadem.proto.Frame;
import dev.diadem.proto.WindowAck;
import dev.diadem.proto.WindowChallenge;
import dev.diadem.proto.WindowData;
import dev.diadem.proto.WindowOpen;
import dev.diadem.proto.WindowReject;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Delivers the chunks of one run in order. It changes runs only for data that shows its current
 * nonce, and then draws another, so no stale or replayed packet can reset it.
 */
final class WindowReceiver {
  /** Chunks behind a gap are forgotten after this, so that a ghost cannot wait there for ever. */
  private static final long BUFFER_LIFETIME = 5 * Env.SECOND;

  /** A burst gets several acknowledgements, so that losing one does not cost a timeout. */
  private static final int ACK_EVERY = 16;

  private final Env env;
  private final Link.Port port;

  /** The chunks behind a gap, or null while there is none. */
  @Capacity(WindowLink.BUFFER)
  private @Nullable Map<Integer, ByteString> buffered;

  /** When the gap opened, or last moved. */
  private long gapAt;

  private long nonce;
  private long label;
  private int next;
  private int chain;
  private int unacknowledged;

  /** Until when the acknowledgement may wait. */
  private final Deadline patience;

  /** When the last chunk came, or -1 if it was not patient. */
  private long patientAt = -1;

  WindowReceiver(Env env, Link.Port port) {
    this.env = env;
    this.port = port;
    this.patience = new Deadline(env, WindowLink.ACK_DELAY);
  }

  boolean running() {
    return label != 0;
  }

  int bytesBuffered() {
    expireBuffer();
    return buffered == null ? 0 : buffered.values().stream().mapToInt(ByteString::size).sum();
  }

  private void expireBuffer() {
    if (buffered != null && (buffered.isEmpty() || env.since(gapAt) >= BUFFER_LIFETIME)) {
      buffered = null;
    }
  }

  void open(WindowOpen open) {
    while (nonce == 0) {
      nonce = env.random().nextLong();
    }
    var challenge =
        WindowChallenge.newBuilder()
            .setLabel(open.getLabel())
            .setNonce(nonce)
            .setBuffer(WindowLink.BUFFER);
    port.emit(Frame.newBuilder().setWindowChallenge(challenge));
  }

  void data(WindowData data) {
    if (data.getLabel() != label && nonce != 0 && data.getNonce() == nonce) {
      beginRun(data.getLabel());
    }
    int senderBase = data.getSequence() - data.getBehind();
    if (data.getLabel() == label && next - senderBase < 0) {
      // The sender holds as acknowledged what we never delivered.
      beginRun(0);
    }
    if (label == 0 || data.getLabel() != label) {
      port.emit(
          Frame.newBuilder().setWindowReject(WindowReject.newBuilder().setLabel(data.getLabel())));
      return;
    }
    // After a gap or a repeat the sender needs news at once.
    if (!data.getPatient() || data.getSequence() != next || buffered != null) {
      patience.expire();
    } else if (unacknowledged == 0) {
      patience.restart();
    }
    patientAt = data.getPatient() ? env.now() : -1;
    accept(data.getSequence(), data.getChunk());
    unacknowledged = Math.max(0, Math.min(unacknowledged, ACK_EVERY)) + 1;
    if (unacknowledged >= ACK_EVERY) {
      acknowledge();
    }
  }

  private void beginRun(long newLabel) {
    label = newLabel;
    next = (int) newLabel;
    chain = 0;
    nonce = 0;
    buffered = null;
  }

  private void accept(int sequence, ByteString chunk) {
    expireBuffer();
    if (sequence != next) {
      if (inWindow(sequence) && port.mayBuffer(chunk)) {
        if (buffered == null) {
          buffered = new HashMap<>();
          gapAt = env.now();
        }
        buffered.put(sequence, chunk);
      }
      return;
    }
    gapAt = env.now();
    for (ByteString due = chunk;
        due != null;
        due = buffered == null ? null : buffered.remove(next)) {
      next++;
      chain = WindowLink.chain(chain, due);
      port.deliver(due);
    }
    if (buffered != null) {
      buffered.keySet().removeIf(held -> !inWindow(held));
      expireBuffer();
    }
  }

  private boolean inWindow(int sequence) {
    return Integer.compareUnsigned(sequence - next, WindowLink.BUFFER) < 0;
  }

  long untilAcknowledgement() {
    return unacknowledged == 0 ? Long.MAX_VALUE : patience.remaining();
  }

  void advance() {
    if (unacknowledged != 0
        && (port.hasWaiting() || env.leaving() || patience.wakeWhenDue().isDue())) {
      acknowledge();
    }
  }

  private void acknowledge() {
    unacknowledged = 0;
    var ack = WindowAck.newBuilder().setLabel(label).setNext(next).setChain(chain);
    if (patientAt >= 0) {
      ack.setDelayMicros((int) (Math.min(env.since(patientAt), RoundTrip.LONGEST) / 1000));
    }
    if (buffered != null) {
      var bits = new BitSet();
      buffered.keySet().stream().filter(this::inWindow).forEach(held -> bits.set(held - next));
      ack.setBuffered(ByteString.copyFrom(bits.toByteArray()));
    }
    port.emit(Frame.newBuilder().setWindowAck(ack));
  }
}

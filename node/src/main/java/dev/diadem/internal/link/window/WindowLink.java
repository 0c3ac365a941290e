package dev.diadem.internal.link.window;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Link;
import dev.diadem.internal.link.LinkProtocol;
import dev.diadem.proto.Frame;
import java.util.List;

/** A {@link WindowSender} and a {@link WindowReceiver}, which share nothing but the port. */
public final class WindowLink implements Link {
  /** The most chunks on the network at once, and the least that any receiver buffers. */
  static final int WINDOW = 256;

  /**
   * How far a sender may run ahead of a lost chunk, so that it need not stop until that is
   * repeated.
   */
  static final int BUFFER = 4 * WINDOW;

  /** How long the acknowledgement of a patient chunk waits for data to travel with. */
  static final long ACK_DELAY = 10 * Env.MILLISECOND;

  public static final LinkProtocol PROTOCOL =
      new LinkProtocol(
          List.of(
              Frame.KindCase.WINDOW_OPEN,
              Frame.KindCase.WINDOW_CHALLENGE,
              Frame.KindCase.WINDOW_DATA,
              Frame.KindCase.WINDOW_ACK,
              Frame.KindCase.WINDOW_REJECT),
          WindowLink::new);

  private final WindowSender sender;
  private final WindowReceiver receiver;

  private WindowLink(Env env, Link.Port port) {
    this.sender = new WindowSender(env, port);
    this.receiver = new WindowReceiver(env, port);
  }

  /** The running checksum after one more chunk. */
  static int chain(int before, ByteString chunk) {
    return (int) Digests.mix(before, Digests.crc(chunk));
  }

  @Override
  public void receive(Frame frame) {
    switch (frame.getKindCase()) {
      case WINDOW_OPEN -> receiver.open(frame.getWindowOpen());
      case WINDOW_DATA -> receiver.data(frame.getWindowData());
      case WINDOW_CHALLENGE -> sender.challenged(frame.getWindowChallenge());
      case WINDOW_ACK -> sender.acknowledged(frame.getWindowAck());
      case WINDOW_REJECT -> sender.rejected(frame.getWindowReject());
      default -> {}
    }
  }

  @Override
  public void advance() {
    receiver.advance();
    sender.advance();
  }

  @Override
  public boolean busy() {
    return sender.busy();
  }

  @Override
  public long untilAcknowledgement() {
    return receiver.untilAcknowledgement();
  }

  @Override
  public int bytesInFlight() {
    return sender.bytesInFlight();
  }

  @Override
  public int bytesBuffered() {
    return receiver.bytesBuffered();
  }

  @Override
  public long untilDue() {
    return sender.untilDue();
  }

  @Override
  public boolean verified() {
    return sender.running() || receiver.running();
  }

  @Override
  public void prepare() {
    sender.prepare();
  }

  @Override
  public void abandon() {
    sender.endRun();
  }
}

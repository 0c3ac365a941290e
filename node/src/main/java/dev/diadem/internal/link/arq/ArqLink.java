package dev.diadem.internal.link.arq;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.link.Link;
import dev.diadem.internal.link.LinkProtocol;
import dev.diadem.internal.link.Outcome;
import dev.diadem.internal.link.StopAndWaitLink;
import dev.diadem.proto.ArqAck;
import dev.diadem.proto.ArqPacket;
import dev.diadem.proto.Frame;
import java.util.List;

/** Runs S²ARQ's sender and receiver on a port. Each chunk is one of the paper's batches. */
public final class ArqLink extends StopAndWaitLink {
  private static final int DATA_PACKETS = 4;
  private static final int PACKET_OVERHEAD = 16;

  @NotState(NotState.Reason.CONFIGURATION)
  private final BatchCode code;

  private ArqSender sender;
  private ArqReceiver receiver;

  /** The other end may remember an index, so our first batch is an empty one that it may ignore. */
  private boolean primed;

  /** Labels take turns, so that a full channel does not always drop the same ones. */
  private int nextLabel;

  private int nextAckLabel;

  private ArqLink(Env env, Link.Port port, int capacity) {
    super(env, port, capacity);

    this.code = new BatchCode(capacity, DATA_PACKETS);
    this.sender = new ArqSender(code, 0, List.of(), 0);
    this.receiver = ArqReceiver.fresh(code);
  }

  public static LinkProtocol protocol(int capacity) {
    return new LinkProtocol(
        List.of(Frame.KindCase.ARQ_PACKET, Frame.KindCase.ARQ_ACK),
        (env, port) -> new ArqLink(env, port, capacity));
  }

  @Override
  public void receive(Frame frame) {
    if (frame.hasArqAck()) {
      throttle.replied();
      sender =
          sender.acknowledged(new Slot(frame.getArqAck().getIndex(), frame.getArqAck().getLabel()));
      return;
    }
    ArqPacket packet = frame.getArqPacket();
    ArqReceiver.Step step =
        receiver.receive(new Slot(packet.getIndex(), packet.getLabel()), packet.getSymbols());
    receiver = step.next();
    if (step.delivered() != null) {
      port.deliver(step.delivered());
    }
    nextAckLabel = Math.floorMod(nextAckLabel + 1, code.capacity() + 1);
    port.emitAlone(
        Frame.newBuilder()
            .setArqAck(
                ArqAck.newBuilder().setIndex(receiver.lastDelivered()).setLabel(nextAckLabel)));
  }

  @Override
  public void advance() {
    if (sender.payloads().stream()
        .anyMatch(symbols -> symbols.size() > port.largestFrame() - PACKET_OVERHEAD)) {
      giveUpCorruptChunk();
      sender = new ArqSender(code, sender.index(), List.of(), 0);
      primed = false;
    }
    if (!sender.busy() && !fetch()) {
      return;
    }
    if (throttle.dueElseWake()) {
      nextLabel = env.random().nextInt(code.packets());
    }
    for (int count = throttle.take(); count > 0; count--) {
      nextLabel = Math.floorMod(nextLabel + 1, code.packets());
      var packet =
          ArqPacket.newBuilder()
              .setIndex(sender.index())
              .setLabel(nextLabel)
              .setSymbols(sender.payloads().get(nextLabel));
      port.emitAlone(Frame.newBuilder().setArqPacket(packet));
    }
  }

  private boolean fetch() {
    inFlight.complete(Outcome.ACKNOWLEDGED);
    if (!port.hasWaiting()) {
      return false;
    }
    ByteString chunk =
        primed
            ? inFlight.load(
                DATA_PACKETS * (port.frameRoom() - PACKET_OVERHEAD) - BatchCode.HEADER_BYTES)
            : null;
    primed = true;
    sender = sender.send(chunk == null ? ByteString.EMPTY : chunk);
    return true;
  }

  @Override
  public boolean busy() {
    return inFlight.loaded() || sender.busy();
  }
}

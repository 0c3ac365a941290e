package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Scramblable;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Chunk;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Piece;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Everything that is kept for one remote peer: a queue, a link, and a half-received message. */
final class Connection implements Link.Port, Scramblable {
  /** Longer than a neighbour takes to check all of its own, so links to neighbours stay. */
  private static final long IDLE_LIFETIME = 120 * Env.SECOND;

  /**
   * So that forged senders cannot fill the table at the rate at which first contacts are admitted.
   */
  private static final long UNVERIFIED_LIFETIME = 5 * Env.SECOND;

  private static final long STALL_AFTER = 500 * Env.MILLISECOND;

  private final Env env;
  private final Wire wire;
  private final PeerRef remote;
  private final BiConsumer<PeerRef, ByteString> inbox;
  private final SendQueue queue = new SendQueue();
  private final Reassembly reassembly;
  private final Deadline expiry;
  private final Deadline stall;
  private final Link link;

  Connection(
      Env env,
      Wire wire,
      PeerRef remote,
      BiConsumer<PeerRef, ByteString> inbox,
      Reassembly.Budget budget,
      Function<Link.Port, Link> protocol) {
    this.reassembly = new Reassembly(env, budget);
    this.env = env;
    this.wire = wire;
    this.remote = remote;
    this.inbox = inbox;
    this.expiry = Deadline.after(env, IDLE_LIFETIME);
    this.stall = Deadline.adaptive(env, STALL_AFTER).started();
    this.link = protocol.apply(this);
  }

  Link link() {
    return link;
  }

  SendQueue queue() {
    return queue;
  }

  void enqueue(ByteString message, Receipt receipt) {
    if (!sending()) {
      stall.restart();
    }
    queue.add(message, receipt);
    touch();
  }

  boolean sending() {
    return !queue.isEmpty() || link.busy();
  }

  /** Whether the link has had work and made no progress for a while. */
  boolean stalled() {
    return sending() && stall.isDue();
  }

  void touch() {
    expiry.restart();
  }

  boolean expired() {
    return expiry.remaining() <= (link.verified() ? 0 : IDLE_LIFETIME - UNVERIFIED_LIFETIME)
        && !sending();
  }

  int partialBytes() {
    return reassembly.size();
  }

  void close() {
    link.abandon();
    report(queue.drain(), Outcome.UNKNOWN);
  }

  @Override
  public @Nullable OutgoingChunk fetch(int room) {
    return queue.fetch(room);
  }

  @Override
  public boolean hasWaiting() {
    return !queue.isEmpty();
  }

  @Override
  public void complete(OutgoingChunk outgoing, Outcome outcome) {
    if (outcome == Outcome.ACKNOWLEDGED) {
      stall.restart();
    } else {
      queue.rewind();
    }
    report(outgoing.receipts(), outcome);
  }

  private void report(List<Receipt> receipts, Outcome outcome) {
    env.count(Count.MESSAGES_UNKNOWN, outcome == Outcome.UNKNOWN ? receipts.size() : 0);
    receipts.forEach(receipt -> receipt.completed(outcome));
  }

  @Override
  public void deliver(ByteString chunk) {
    try {
      for (Piece piece : Chunk.parseFrom(chunk).getPiecesList()) {
        ByteString message = reassembly.add(piece);
        if (message != null) {
          inbox.accept(remote, message);
        }
      }
    } catch (InvalidProtocolBufferException e) {
      env.count(Count.MESSAGES_MALFORMED);
    }
  }

  @Override
  public int frameRoom() {
    return wire.frameRoom();
  }

  @Override
  public void emit(Frame.Builder frame) {
    wire.send(remote, frame);
  }

  @Override
  public void emitAlone(Frame.Builder frame) {
    wire.sendAlone(remote, frame);
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    arbitrary.scramble(queue, reassembly, expiry, stall, link);
  }
}

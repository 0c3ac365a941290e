package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Chunk;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Piece;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Everything that is kept for one remote peer: a queue, a link, and a half-received message. */
final class Connection implements Link.Port {
  /** Longer than a neighbour takes to check all of its own, so links to neighbours stay. */
  private static final long IDLE_LIFETIME = 120 * Env.SECOND;

  /**
   * So that forged senders cannot fill the table at the rate at which first contacts are admitted.
   */
  private static final long UNVERIFIED_LIFETIME = 5 * Env.SECOND;

  /** The other end may have expired already, and would reject what we sent in the old run. */
  private static final long NEARLY_EXPIRED = 10 * Env.SECOND;

  private static final long STALL_AFTER = 500 * Env.MILLISECOND;

  /**
   * Peers of the release 46989d7 filter repeats for 65 s, so no call may wait in a link that long.
   */
  private static final long GIVE_UP_AFTER = 30 * Env.SECOND;

  private final Env env;
  private final Wire wire;
  private final PeerRef remote;
  private final BiConsumer<PeerRef, ByteString> inbox;
  private final SendQueue queue = new SendQueue();
  private final Reassembly reassembly;
  private final Deadline expiry;
  private final Deadline stall;
  private final Deadline givingUp;
  private final Link link;
  private boolean holdsCall;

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
    this.givingUp = Deadline.after(env, GIVE_UP_AFTER);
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
      givingUp.restart();
      holdsCall = false;
      if (expiry.remaining() < NEARLY_EXPIRED) {
        link.abandon();
      }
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

  void markCall() {
    holdsCall = true;
  }

  /** Whether it is corrupt, or has held a call for so long that it must start afresh. */
  boolean isUselessFor(PeerRef peer) {
    return (holdsCall && sending() && givingUp.isDue()) || !peer.equals(remote);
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
      if (!outgoing.receipts().isEmpty()) {
        givingUp.restart();
      }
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
}

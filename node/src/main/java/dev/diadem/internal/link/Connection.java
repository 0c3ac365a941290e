package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.CoreMemory.Use;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.path.Paths;
import dev.diadem.internal.path.RoundTrip;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Chunk;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Piece;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Everything that is kept for one remote peer: the queues, a link, and half-received messages. */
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

  /** By then its sender has given a half-sent payload up. */
  private static final long PARTIAL_LIFETIME = 2 * GIVE_UP_AFTER;

  private final Env env;
  private final Paths paths;
  private final PeerRef remote;
  private final Links links;
  private final SendQueues queues = new SendQueues();
  private final Reassembly reassembly;
  private final Link link;

  /** When anything last came or was queued. */
  private long usedAt;

  /**
   * When the link last got work or made progress, and likewise for progress that calls count on.
   */
  private long progressAt;

  private long callProgressAt;

  private boolean holdsCall;

  /** The last chunk of the protocol's lane, while it is in flight, and when it set out. */
  private @Nullable OutgoingChunk protocolChunk;

  private long protocolChunkAt;

  /** When a chunk was last acknowledged, and when a part of a large message last came. */
  private long acknowledgedAt = -1;

  private long receivedAt = -1;

  /** What the core's memory has been charged for this link, in each direction. */
  private long chargedOut;

  private long chargedIn;

  Connection(
      Env env, Paths paths, PeerRef remote, Links links, Function<Link.Port, Link> protocol) {
    this.reassembly = new Reassembly(env);
    this.env = env;
    this.paths = paths;
    this.remote = remote;
    this.links = links;
    this.usedAt = env.now();
    this.progressAt = env.now();
    this.callProgressAt = env.now();
    this.link = protocol.apply(this);
  }

  Link link() {
    return link;
  }

  SendQueue queue(Lane lane) {
    return queues.of(lane);
  }

  /** About once a second while it is sending. */
  void refresh() {
    queues.all().forEach(SendQueue::recount);
    if (holdsCall && !queues.isEmpty()) {
      paths.askIfCurrent(remote);
    }
  }

  long sinceAcknowledged() {
    return env.since(acknowledgedAt);
  }

  long sinceLargePiece() {
    return env.since(receivedAt);
  }

  void enqueue(Lane lane, SendQueue.Entry message) {
    if (!sending()) {
      progressAt = env.now();
      callProgressAt = env.now();
      holdsCall = false;
      if (env.since(usedAt) > IDLE_LIFETIME - NEARLY_EXPIRED) {
        link.abandon();
      }
    }
    if (lane == Lane.LARGE_CALLS && queue(lane).isEmpty()) {
      paths.askIfCurrent(remote);
    }
    long before = queue(lane).bytes();
    queue(lane).add(message);
    holdsCall |= lane != Lane.PROTOCOL;
    touch();
    charge(chargedOut + queue(lane).bytes() - before, chargedIn);
  }

  /** How long until the link wants to be advanced, or {@code Long.MAX_VALUE} if it has no timer. */
  long untilDue() {
    return Math.min(sending() ? link.untilDue() : Long.MAX_VALUE, link.untilAcknowledgement());
  }

  boolean sending() {
    return !queues.isEmpty() || link.busy();
  }

  /**
   * Whether some message of the protocol has no outcome yet. A lost chunk cannot keep that true for
   * long.
   */
  boolean sendingProtocol() {
    return !queue(Lane.PROTOCOL).isEmpty()
        || (link.busy()
            && (!holdsCall
                || (protocolChunk != null && env.since(protocolChunkAt) < GIVE_UP_AFTER)));
  }

  /** Whether the link has had work and made no progress for a while. */
  boolean stalled() {
    return sending() && env.since(progressAt) >= STALL_AFTER + paths.allowance(remote);
  }

  /** Whether it is corrupt, or has held a call for so long that it must start afresh. */
  boolean isUselessFor(PeerRef peer) {
    return (holdsCall && sending() && env.since(callProgressAt) >= GIVE_UP_AFTER) || !isFor(peer);
  }

  boolean isFor(PeerRef peer) {
    return peer.equals(remote);
  }

  void touch() {
    usedAt = env.now();
  }

  boolean expired() {
    long idle = env.since(usedAt);
    return idle >= UNVERIFIED_LIFETIME && (idle >= IDLE_LIFETIME || !link.verified()) && !sending();
  }

  /** Charges the core's memory for what has changed. */
  void recharge() {
    charge(queues.bytes() + link.bytesInFlight(), (long) reassembly.size() + link.bytesBuffered());
  }

  /** Charges it for everything, after its figures have been cleared. */
  void recount() {
    if (sinceLargePiece() > PARTIAL_LIFETIME) {
      reassembly.forgetLarge();
    }
    chargedOut = 0;
    chargedIn = 0;
    recharge();
  }

  /** For a connection that is being forgotten. */
  void discharge() {
    charge(0, 0);
  }

  private void charge(long out, long in) {
    if (out == chargedOut && in == chargedIn) {
      return;
    }
    env.memory().add(Use.LINK_QUEUES, out - chargedOut);
    env.memory().add(Use.REASSEMBLY, in - chargedIn);
    chargedOut = out;
    chargedIn = in;
  }

  void close() {
    link.abandon();
    queues.all().forEach(queue -> report(queue.drain(), Outcome.UNKNOWN));
  }

  @Override
  public @Nullable OutgoingChunk fetch(int room) {
    if (queues.isEmpty()) {
      return null;
    }
    Lane next = queues.next(() -> paths.isCurrent(remote));
    OutgoingChunk chunk = queue(next).fetch(next, room);
    if (next == Lane.PROTOCOL) {
      protocolChunk = chunk;
      protocolChunkAt = env.now();
    }
    return chunk;
  }

  @Override
  public boolean hasWaiting() {
    return !queues.isEmpty();
  }

  @Override
  public boolean hasUrgent() {
    return holdsCall && protocolChunk == null && !queue(Lane.PROTOCOL).isEmpty();
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // Two chunks with the same bytes are still two.
  public void complete(OutgoingChunk outgoing, Outcome outcome) {
    protocolChunk = outgoing == protocolChunk ? null : protocolChunk;
    if (outcome == Outcome.ACKNOWLEDGED) {
      progressAt = env.now();
      acknowledgedAt = env.now();
      if (!outgoing.receipts().isEmpty() || paths.isCurrent(remote)) {
        callProgressAt = env.now();
      }
    } else {
      queues.all().forEach(SendQueue::rewind);
    }
    report(outgoing.receipts(), outcome);
  }

  private void report(List<Receipt> receipts, Outcome outcome) {
    env.count(Count.MESSAGES_UNKNOWN, outcome == Outcome.UNKNOWN ? receipts.size() : 0);
    for (Receipt receipt : receipts) {
      receipt.completed(outcome);
    }
  }

  @Override
  public void deliver(ByteString chunk) {
    try {
      for (Piece piece : Chunk.parseFrom(Wire.sharing(chunk)).getPiecesList()) {
        receivedAt = piece.getLane() == Piece.Lane.LARGE_CALLS ? env.now() : receivedAt;
        ByteString message = reassembly.add(piece);
        if (message != null) {
          if (piece.getOffset() > 0) {
            // Its memory is now its recipient's to ask for.
            recharge();
          }
          links.deliver(remote, message);
        }
      }
    } catch (IOException e) {
      env.count(Count.MESSAGES_MALFORMED);
    }
  }

  @Override
  public boolean mayBuffer(ByteString chunk) {
    long all = env.memory().held(Use.REASSEMBLY);
    return all < Links.MAX_MESSAGE_BYTES || env.memory().admitsMore(all, chunk.size());
  }

  @Override
  public int frameRoom() {
    return paths.wire().frameRoom(remote);
  }

  @Override
  public int largestFrame() {
    return paths.wire().largestFrame();
  }

  @Override
  public RoundTrip roundTrip() {
    return paths.roundTrip(remote);
  }

  @Override
  public long allowance() {
    return paths.allowance(remote);
  }

  @Override
  public void measured(long roundTrip) {
    paths.observe(remote, roundTrip);
  }

  @Override
  public void emit(Frame.Builder frame) {
    paths.wire().send(remote, frame);
  }

  @Override
  public void emitAlone(Frame.Builder frame) {
    paths.wire().sendAlone(remote, frame);
  }
}

package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.CoreMemory.Use;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.path.Paths;
import dev.diadem.internal.path.RoundTrip;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Chunk;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Piece;
import java.io.IOException;
import java.util.List;
import java.util.function.BiConsumer;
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
  private final Wire wire;
  private final Paths paths;
  private final PeerRef remote;
  private final BiConsumer<PeerRef, ByteString> inbox;
  private final SendQueues queues = new SendQueues();
  private final Reassembly protocolPieces;
  private final Reassembly smallPieces;
  private final Reassembly largePieces;
  private final Deadline expiry;
  private final Deadline stall;
  private final Deadline givingUp;
  private final Link link;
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
      Env env,
      Paths paths,
      PeerRef remote,
      BiConsumer<PeerRef, ByteString> inbox,
      Function<Link.Port, Link> protocol) {
    this.protocolPieces = new Reassembly(env);
    this.smallPieces = new Reassembly(env);
    this.largePieces = new Reassembly(env);
    this.env = env;
    this.paths = paths;
    this.wire = paths.wire();
    this.remote = remote;
    this.inbox = inbox;
    this.expiry = Deadline.after(env, IDLE_LIFETIME);
    this.stall = paths.deadline(remote, STALL_AFTER).started();
    this.givingUp = Deadline.after(env, GIVE_UP_AFTER);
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
      stall.restart();
      givingUp.restart();
      holdsCall = false;
      if (expiry.remaining() < NEARLY_EXPIRED) {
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
    return sending() && stall.isDue();
  }

  /** Whether it is corrupt, or has held a call for so long that it must start afresh. */
  boolean isUselessFor(PeerRef peer) {
    return (holdsCall && sending() && givingUp.isDue()) || !isFor(peer);
  }

  boolean isFor(PeerRef peer) {
    return peer.equals(remote);
  }

  void touch() {
    expiry.restart();
  }

  boolean expired() {
    return expiry.remaining() <= (link.verified() ? 0 : IDLE_LIFETIME - UNVERIFIED_LIFETIME)
        && !sending();
  }

  /** Charges the core's memory for what has changed. */
  void recharge() {
    int partial = protocolPieces.size() + smallPieces.size() + largePieces.size();
    charge(queues.bytes() + link.bytesInFlight(), (long) partial + link.bytesBuffered());
  }

  /** Charges it for everything, after its figures have been cleared. */
  void recount() {
    if (sinceLargePiece() > PARTIAL_LIFETIME) {
      largePieces.clear();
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
    SendQueue next = queues.next(() -> paths.isCurrent(remote));
    OutgoingChunk chunk = next.fetch(room);
    if (next.equals(queue(Lane.PROTOCOL))) {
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
      stall.restart();
      acknowledgedAt = env.now();
      if (!outgoing.receipts().isEmpty() || paths.isCurrent(remote)) {
        givingUp.restart();
      }
    } else {
      queues.all().forEach(SendQueue::rewind);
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
      for (Piece piece : Chunk.parseFrom(Wire.sharing(chunk)).getPiecesList()) {
        ByteString message =
            switch (piece.getLane()) {
              case SMALL_CALLS -> smallPieces.add(piece);
              case LARGE_CALLS -> {
                receivedAt = env.now();
                yield largePieces.add(piece);
              }
              default -> protocolPieces.add(piece);
            };
        if (message != null) {
          if (piece.getOffset() > 0) {
            // Its memory is now its recipient's to ask for.
            recharge();
          }
          inbox.accept(remote, message);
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
    return wire.frameRoom(remote);
  }

  @Override
  public int largestFrame() {
    return wire.largestFrame();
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
    wire.send(remote, frame);
  }

  @Override
  public void emitAlone(Frame.Builder frame) {
    wire.sendAlone(remote, frame);
  }
}

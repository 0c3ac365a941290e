package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.CoreMemory;
import dev.diadem.internal.kernel.CoreMemory.Use;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.EntryFactory;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.path.Paths;
import dev.diadem.internal.wire.Admission;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Message;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reliable messages between this peer and any other. A link reports that it has stalled, and the
 * failure detector drops it if the other end is dead.
 */
public final class Links implements Layer {
  /** A payload of 1 MiB with room for its headers. */
  public static final int MAX_MESSAGE_BYTES = (1 << 20) + (1 << 18);

  private static final int MAX_CONNECTIONS = 16_384;

  /** Up to here the protocol's lane takes a message however little memory is free. */
  private static final int PROTOCOL_RESERVE = 16 << 10;

  /** The most that a link adds to a message in its frame. */
  private static final int FRAME_OVERHEAD = 52;

  /** Takes what the links deliver and report. */
  public interface Receiver {
    /** May throw {@link BadValue}, which drops the message. */
    void onMessage(PeerRef from, Message message);

    /** The link has had work and made no progress for a while. */
    default void onStall(PeerRef remote) {}

    /** The link to this peer has become {@linkplain Links#idle idle}. It may be told more often. */
    default void onIdle(PeerRef remote) {}
  }

  private final Env env;
  private final Paths paths;
  private final Receiver receiver;

  @NotState(NotState.Reason.CONFIGURATION)
  private final LinkProtocol toPeers;

  @NotState(NotState.Reason.CONFIGURATION)
  private final LinkProtocol toServices;

  @Capacity(MAX_CONNECTIONS)
  private final Map<PeerRef, Connection> connections = new LinkedHashMap<>();

  /** Those that are sending, and those that may have something to send in this step. */
  @Capacity(MAX_CONNECTIONS)
  private final Set<PeerRef> busy = new LinkedHashSet<>();

  @Capacity(MAX_CONNECTIONS)
  private final Set<PeerRef> dirty = new LinkedHashSet<>();

  /** When each that has a timer is next due, so that a tick need look at no other. */
  @Capacity(MAX_CONNECTIONS)
  private final Map<PeerRef, Long> timers = new LinkedHashMap<>();

  public Links(
      Env env, Paths paths, LinkProtocol toPeers, LinkProtocol toServices, Receiver receiver) {
    this.receiver = receiver;
    this.env = env;
    this.paths = paths;
    this.toPeers = toPeers;
    this.toServices = toServices;
  }

  /** Any datagram keeps its sender's link from expiring. */
  public void onDatagram(PeerRef from) {
    Connection connection = connections.get(from);
    if (connection != null) {
      connection.touch();
    }
  }

  /** Sends a message whose sender recovers from a refusal or a loss by a timer or a digest. */
  public void send(PeerRef to, Message.Builder message) {
    send(to, message, Receipt.NONE);
  }

  /** Likewise with a receipt, which does not come if the message is refused. */
  public void send(PeerRef to, Message.Builder message, Receipt receipt) {
    enqueue(to, Lane.PROTOCOL, message.build(), receipt, SendQueue.MAX_BYTES);
  }

  /**
   * Sends the answer to a call, in any lane. Its caller may never ask again, so it goes once more
   * if the link starts afresh. Says whether there was room.
   */
  public boolean answer(PeerRef to, Lane lane, Message.Builder message) {
    Message built = message.build();
    Receipt repeat =
        outcome -> {
          if (outcome == Outcome.UNKNOWN) {
            enqueue(to, lane, built, Receipt.NONE, SendQueue.MAX_BYTES);
          }
        };
    return enqueue(to, lane, built, repeat, SendQueue.MAX_BYTES);
  }

  /**
   * Sends a request that an application has caused. It may use only half of the protocol's lane.
   *
   * @return false, with no receipt to come, when there is no room
   */
  public boolean offer(PeerRef to, Message.Builder message, Receipt receipt) {
    return enqueue(to, Lane.PROTOCOL, message.build(), receipt, SendQueue.MAX_BYTES / 2);
  }

  /**
   * Likewise for an application's message, which its recipient may have had before. If the link
   * then makes no progress for half a minute, it gives up all that it holds.
   */
  public boolean offerCall(PeerRef to, Lane lane, Message.Builder message, Receipt receipt) {
    return enqueue(to, lane, message.build(), receipt, SendQueue.MAX_BYTES / 2);
  }

  private boolean enqueue(PeerRef to, Lane lane, Message built, Receipt receipt, int limit) {
    Connection connection = connect(to);
    if (connection == null
        || built.getSerializedSize() > MAX_MESSAGE_BYTES
        || !connection.queue(lane).hasRoomFor(built.getSerializedSize(), limit)
        || !hasMemoryFor(lane, connection.queue(lane).bytes(), built.getSerializedSize())) {
      env.count(Count.MESSAGES_REFUSED);
      return false;
    }
    env.count(Count.MESSAGES_SENT);
    boolean patient = lane == Lane.SMALL_CALLS || built.hasUnicastAck();
    connection.enqueue(lane, new SendQueue.Entry(built.toByteString(), receipt, patient));
    dirty.add(to);
    return true;
  }

  /**
   * Each lane of each link has a share. What a link has of large payloads counts twice, since their
   * calls hold them too. One broadcast gives every link a copy, so those also have a share
   * together.
   */
  private boolean hasMemoryFor(Lane lane, long queued, int size) {
    CoreMemory memory = env.memory();
    return switch (lane) {
      case PROTOCOL -> queued < PROTOCOL_RESERVE || memory.admitsMore(queued, size);
      case SMALL_CALLS -> memory.admitsMore(queued, size);
      case LARGE_CALLS ->
          (queued == 0 || memory.admits(2 * queued, size))
              && memory.admitsMore(memory.held(Use.LINK_QUEUES) / 2, size);
    };
  }

  /** The size of the largest message that a link need not split on its way to this peer. */
  public int messageRoom(PeerRef to) {
    return paths.wire().frameRoom(to) - FRAME_OVERHEAD;
  }

  /** Whether the link to this peer has had work and made no progress for a while. */
  public boolean isStalled(PeerRef remote) {
    Connection connection = connections.get(remote);
    return connection != null && connection.stalled();
  }

  /** The peer with this fingerprint, if its link waits for an answer. */
  public Optional<PeerRef> awaited(long id) {
    return busy.stream().filter(peer -> peer.id() == id).findFirst();
  }

  /** Starts the link's handshake now, because messages are likely to follow. */
  public void prepare(PeerRef to) {
    Connection connection = connect(to);
    if (connection != null) {
      connection.link().prepare();
    }
  }

  /**
   * Whether all that the protocol has sent to this peer has an outcome. Calls may still be on their
   * way.
   */
  public boolean idle(PeerRef remote) {
    Connection connection = connections.get(remote);
    return connection == null || !connection.sendingProtocol();
  }

  /** Whether the calls have one too. */
  public boolean drained(PeerRef remote) {
    Connection connection = connections.get(remote);
    return connection == null || !connection.sending();
  }

  /** How long ago this peer last acknowledged anything. */
  public long sinceAcknowledged(PeerRef remote) {
    Connection connection = connections.get(remote);
    return connection == null ? Long.MAX_VALUE : connection.sinceAcknowledged();
  }

  /** How long ago a part of a large message last came from this peer. */
  public long sinceLargePiece(PeerRef remote) {
    Connection connection = connections.get(remote);
    return connection == null ? Long.MAX_VALUE : connection.sinceLargePiece();
  }

  /** Forgets a dead peer. Its unsettled messages become unknown. */
  public void drop(PeerRef remote) {
    Connection connection = connections.remove(remote);
    if (connection != null) {
      connection.close();
      connection.discharge();
    }
  }

  public Admission.Trust trust(PeerRef remote) {
    Connection connection = connections.get(remote);
    if (connection == null) {
      return Admission.Trust.STRANGER;
    }
    return connection.link().verified() ? Admission.Trust.VERIFIED : Admission.Trust.KNOWN;
  }

  public int size() {
    return connections.size();
  }

  /** One that is filed under the wrong peer is corrupt, and is dropped before it sends anything. */
  private @Nullable Connection checked(PeerRef remote) {
    Connection connection = connections.get(remote);
    if (connection == null || connection.isFor(remote)) {
      return connection;
    }
    env.count(Count.LINK_RESETS);
    drop(remote);
    return connections.get(remote);
  }

  private @Nullable Connection connect(PeerRef remote) {
    Connection connection = checked(remote);
    if (connection == null) {
      if (connections.size() >= MAX_CONNECTIONS) {
        env.count(Count.OVERFLOWS);
        return null;
      }
      connection = create(remote);
      connections.put(remote, connection);
    }
    return connection;
  }

  @EntryFactory
  private Connection create(PeerRef remote) {
    return new Connection(
        env, paths, remote, this, port -> protocolFor(remote).factory().apply(env, port));
  }

  private LinkProtocol protocolFor(PeerRef remote) {
    return remote.isService() ? toServices : toPeers;
  }

  /** Ignores a frame that is not of the link protocol that the two ends speak. */
  public void onFrame(PeerRef from, Frame frame) {
    Connection connection =
        protocolFor(from).frames().contains(frame.getKindCase()) ? connect(from) : null;
    if (connection != null) {
      connection.link().receive(frame);
      dirty.add(from);
    }
  }

  void deliver(PeerRef from, ByteString bytes) {
    try {
      Message message = Message.parseFrom(bytes);
      env.count(Count.MESSAGES_DELIVERED);
      receiver.onMessage(from, message);
    } catch (InvalidProtocolBufferException | BadValue e) {
      env.count(Count.MESSAGES_MALFORMED);
    }
  }

  @Override
  public void housekeep() {
    dirty.addAll(busy);
    env.memory().set(Use.LINK_QUEUES, 0);
    env.memory().set(Use.REASSEMBLY, 0);
    // Most are idle, and need no second look.
    var active = new ArrayList<Map.Entry<PeerRef, Connection>>();
    for (var each = connections.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<PeerRef, Connection> entry = each.next();
      Connection connection = entry.getValue();
      if (connection.expired()) {
        each.remove();
        continue;
      }
      connection.recount();
      if (connection.isUselessFor(entry.getKey()) || connection.untilDue() != Long.MAX_VALUE) {
        active.add(entry);
      }
    }
    active.forEach(entry -> review(entry.getKey(), entry.getValue()));
  }

  private void review(PeerRef remote, Connection connection) {
    dirty.add(remote);
    if (connection.isUselessFor(remote)) {
      env.count(Count.LINK_RESETS);
      giveUp(remote, connection);
    } else {
      connection.refresh();
      if (connection.stalled()) {
        receiver.onStall(remote);
      }
    }
  }

  /**
   * The other end's messages are not given up with ours, unless only that stops the link sending.
   */
  private void giveUp(PeerRef remote, Connection connection) {
    connection.close();
    if (connection.sending() || connection.isUselessFor(remote)) {
      drop(remote);
    }
  }

  @Override
  public void tick() {
    long soonest = Long.MAX_VALUE;
    for (var timer : timers.entrySet()) {
      long left = timer.getValue() - env.now();
      if (left <= 0 || left > Env.SECOND) {
        dirty.add(timer.getKey());
      } else {
        soonest = Math.min(soonest, left);
      }
    }
    env.wakeIn(soonest);
  }

  private void setTimer(PeerRef remote, long delay) {
    if (delay == Long.MAX_VALUE) {
      timers.remove(remote);
    } else {
      timers.put(remote, env.now() + Math.min(delay, Env.SECOND));
      env.wakeIn(delay > 0 ? delay : Long.MAX_VALUE);
    }
  }

  @Override
  public void flush() {
    // Receipts may send more, so no iterator lasts beyond one link.
    while (!dirty.isEmpty()) {
      var oldestFirst = dirty.iterator();
      PeerRef remote = oldestFirst.next();
      oldestFirst.remove();
      Connection connection = checked(remote);
      if (connection != null) {
        connection.link().advance();
        connection.recharge();
      }
      setTimer(remote, connection == null ? Long.MAX_VALUE : connection.untilDue());
      if (connection != null && connection.sending()) {
        busy.add(remote);
        if (!connection.sendingProtocol()) {
          receiver.onIdle(remote);
        }
      } else if (busy.remove(remote)) {
        receiver.onIdle(remote);
      }
    }
  }
}

package dev.diadem.internal.wire;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Tag;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Unreliable frames between peers. Frames for one peer that are sent in one step share datagrams,
 * and received ones go to the {@link Receiver}.
 */
public final class Wire {
  /** A frame of this size fits behind any peer's header. */
  public static final int SMALLEST_FRAME_ROOM = Envelope.MAX_BODY_BYTES - 280;

  /** The tag and length in front of each frame. */
  private static final int FRAME_OVERHEAD = 3;

  /**
   * With long names on a narrow path through a relay, less might be left. Fragments make up for it.
   */
  private static final int LEAST_ROOM = 200;

  /**
   * Takes what arrives. A method may throw {@link BadValue}, which drops the rest of the datagram.
   */
  public interface Receiver {
    Admission.Trust trust(PeerRef sender);

    /** Sees each datagram for this peer before its frames are handled. */
    void onDatagram(PeerRef from, Received datagram);

    void onFrame(PeerRef from, Frame frame);

    /** The datagram was meant for somebody else, and its frames will not be handled. */
    default void onMisdirected(PeerRef from, Received datagram) {}

    /** A datagram has gone out. */
    default void onSent(PeerRef to) {}
  }

  /** Gets each datagram to its peer by some route. It is the path layer. */
  public interface Carrier {
    /** The largest body that is best sent to this peer. A larger one has to be split on its way. */
    int bodyRoom(PeerRef to);

    /** Whether this peer has lately shown that it receives what is sent to its address. */
    boolean hasAnswered(PeerRef peer);

    void carry(PeerRef to, List<Frame> frames, byte[] body);

    /** Sees each datagram for this peer before the {@link Receiver}, and takes its own frames. */
    void onDatagram(PeerRef from, Received datagram, Arrival arrival);
  }

  private final Env env;
  private final Receiver receiver;
  private final Carrier carrier;

  @NotState(NotState.Reason.CONFIGURATION)
  private final List<Tag> settings;

  @NotState(NotState.Reason.CONFIGURATION)
  private final int headerBytes;

  private final Admission admission;
  private final DatagramEncoder encoder;
  private final Map<PeerRef, List<Frame>> outbox = new LinkedHashMap<>();

  public Wire(Env env, Receiver receiver, Carrier carrier) {
    this.receiver = receiver;
    this.carrier = carrier;
    this.env = env;
    this.admission = new Admission(env, this::trust);
    this.settings =
        env.settings().tuning().shared().entrySet().stream()
            .map(
                entry -> Tag.newBuilder().setKey(entry.getKey()).setValue(entry.getValue()).build())
            .toList();
    this.encoder = new DatagramEncoder(env, settings);
    // An incarnation of 0 takes no bytes, and the address may change, so the header is measured
    // with the longest of each.

    var largest =
        Datagram.newBuilder()
            .setRecipient(-1)
            .addAllSettings(settings)
            .setLeaving(true)
            .setSender(
                env.self().wire().toBuilder()
                    .setIncarnation(-1)
                    .setIp(ByteString.copyFrom(new byte[16])))
            .build();
    this.headerBytes = largest.getSerializedSize() + FRAME_OVERHEAD;
  }

  /** The most that a datagram with one frame adds to it. */
  public int headerBytes() {
    return headerBytes;
  }

  /** The size of the largest frame that can be sent at all. */
  public int largestFrame() {
    return Envelope.MAX_BODY_BYTES - headerBytes;
  }

  /** The size of the largest frame that goes to this peer in one datagram. */
  public int frameRoom(PeerRef to) {
    return Math.max(LEAST_ROOM, carrier.bodyRoom(to) - headerBytes);
  }

  public void send(PeerRef to, Frame.Builder frame) {
    outbox.computeIfAbsent(to, unused -> new ArrayList<>(2)).add(frame.build());
  }

  /** Sends at once, in a datagram that holds nothing else. */
  public void sendAlone(PeerRef to, Frame.Builder frame) {
    pack(to, List.of(frame.build()));
  }

  /** Sends to whoever is at an address. */
  public void send(Address to, Frame.Builder frame) {
    env.host().send(to, encode(0, frame));
  }

  /** Sends in a way that reveals a closed port. */
  public void probePort(PeerRef to, Frame.Builder frame) {
    env.host().probePort(to.address(), encode(to.id(), frame));
  }

  /** For parsing: fields of bytes are views of these, and so keep them all in memory. */
  public static CodedInputStream sharing(ByteString bytes) {
    CodedInputStream input = bytes.newCodedInput();
    input.enableAliasing(true);
    return input;
  }

  public void receive(ByteString body) {
    receive(body, Arrival.DIRECT);
  }

  /** A nested datagram earns its sender no replies, since the one around it has. */
  public void receive(ByteString body, Arrival arrival) {
    try {
      Received datagram = Received.parse(body);
      PeerRef from = datagram.sender();
      if (datagram.frames().size() == 1 && datagram.frames().get(0).hasScheduledPiece()) {
        // It is sent blindly and draws no reply. So it is no first contact, and no sign of a path.
        receiver.onFrame(from, datagram.frames().get(0));
        return;
      }
      if (!admission.admit(from, arrival.nested() ? 0 : body.size())) {
        return;
      }
      if (!datagram.settings().equals(settings) && !from.isService() && !env.self().isService()) {
        refuse(from, datagram);
      } else if (datagram.recipient() != 0 && datagram.recipient() != env.self().id()) {
        env.count(Count.WRONG_RECIPIENT);
        receiver.onMisdirected(from, datagram);
      } else {
        carrier.onDatagram(from, datagram, arrival);
        receiver.onDatagram(from, datagram);
        for (Frame frame : datagram.frames()) {
          receiver.onFrame(from, frame);
        }
      }
    } catch (IOException | BadValue e) {
      env.warn(Count.MALFORMED, () -> "Dropped a malformed datagram: " + e.getMessage());
    }
  }

  /** A greeting gets an empty datagram back, so that the newcomer logs the difference too. */
  private void refuse(PeerRef from, Received datagram) {
    env.warn(
        Count.WRONG_SETTINGS,
        () ->
            "Refused %s: it runs with %s and this peer with %s"
                .formatted(
                    from,
                    difference(datagram.settings(), settings),
                    difference(settings, datagram.settings())));
    if (datagram.recipient() == 0 && !datagram.frames().isEmpty()) {
      transmit(from, List.of());
    }
  }

  private static String difference(List<Tag> these, List<Tag> those) {
    var flags = new TreeMap<String, String>();
    those.forEach(tag -> flags.put(tag.getKey(), "the default --" + tag.getKey()));
    these.forEach(tag -> flags.put(tag.getKey(), "--" + tag.getKey() + " " + tag.getValue()));
    these.stream().filter(those::contains).forEach(tag -> flags.remove(tag.getKey()));
    return String.join(", ", flags.values());
  }

  /** Sends what this step has left waiting. */
  public void flush() {
    while (!outbox.isEmpty()) {
      var oldestFirst = outbox.entrySet().iterator();
      Map.Entry<PeerRef, List<Frame>> next = oldestFirst.next();
      oldestFirst.remove();
      pack(next.getKey(), next.getValue());
    }
    admission.endStep();
  }

  private void pack(PeerRef to, List<Frame> frames) {
    var datagram = new ArrayList<Frame>(frames.size());
    int frameRoom = frames.size() == 1 ? 0 : frameRoom(to);
    int room = frameRoom;
    for (Frame frame : frames) {
      int size = frame.getSerializedSize();
      if (size > largestFrame()) {
        // Only scrambling makes such a frame.
        env.count(Count.REPAIRS);
        continue;
      }
      if (size > room && !datagram.isEmpty()) {
        transmit(to, datagram);
        datagram.clear();
        room = frameRoom;
      }
      datagram.add(frame);
      room -= size + FRAME_OVERHEAD;
    }
    transmit(to, datagram);
  }

  private void transmit(PeerRef to, List<Frame> frames) {
    carrier.carry(to, frames, encode(to.id(), frames));
    receiver.onSent(to);
  }

  /** For the carrier: the body of a datagram with these frames. */
  public byte[] encode(long recipient, Frame.Builder... frames) {
    var built = new ArrayList<Frame>(frames.length);
    for (Frame.Builder frame : frames) {
      built.add(frame.build());
    }
    return encode(recipient, built);
  }

  private byte[] encode(long recipient, List<Frame> frames) {
    return encoder.encode(recipient, frames, Admission.leastSize(frames));
  }

  /** For the carrier: sends a body as it is, straight to this peer's address. */
  public void emit(PeerRef to, byte[] body) {
    if (admission.spend(to, body.length)) {
      env.host().send(to.address(), body);
    }
  }

  public Admission.Trust trust(PeerRef peer) {
    Admission.Trust above = receiver.trust(peer);
    return above != Admission.Trust.VERIFIED && carrier.hasAnswered(peer)
        ? Admission.Trust.VERIFIED
        : above;
  }

  /**
   * For the carrier: says whether another peer may be made to send this one a probe, and counts
   * that as a reply of ours.
   */
  public boolean mayCauseProbe(PeerRef to) {
    return admission.spend(to, Admission.SMALLEST_PROBE);
  }

  /** A datagram from this peer, with no frames yet. */
  public Datagram.Builder header(long recipient) {
    var header =
        Datagram.newBuilder()
            .setSender(env.self().wire())
            .setRecipient(recipient)
            .setLeaving(env.leaveAnnounced());
    return settings.isEmpty() ? header : header.addAllSettings(settings);
  }
}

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
import dev.diadem.proto.DatagramOrBuilder;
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
    void onDatagram(PeerRef from, Datagram datagram);

    void onFrame(PeerRef from, Frame frame);

    /** The datagram was meant for somebody else, and its frames will not be handled. */
    default void onMisdirected(PeerRef from, Datagram datagram) {}

    /** A datagram has gone out. */
    default void onSent(PeerRef to) {}
  }

  /** Gets each datagram to its peer by some route. It is the path layer. */
  public interface Carrier {
    /** The largest body that is best sent to this peer. A larger one has to be split on its way. */
    int bodyRoom(PeerRef to);

    /** Whether this peer has lately shown that it receives what is sent to its address. */
    boolean hasAnswered(PeerRef peer);

    void carry(PeerRef to, DatagramOrBuilder datagram, byte[] body);

    /** Sees each datagram for this peer before the {@link Receiver}, and takes its own frames. */
    void onDatagram(PeerRef from, Datagram datagram, Arrival arrival);
  }

  private final Env env;
  private final Receiver receiver;
  private final Carrier carrier;

  @NotState(NotState.Reason.CONFIGURATION)
  private final List<Tag> settings;

  @NotState(NotState.Reason.CONFIGURATION)
  private final int headerBytes;

  private final Admission admission;
  private Map<PeerRef, List<Frame>> outbox = new LinkedHashMap<>();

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
    env.host().send(to, Admission.padded(header(0).addFrames(frame)));
  }

  /** Sends in a way that reveals a closed port. */
  public void probePort(PeerRef to, Frame.Builder frame) {
    env.host().probePort(to.address(), header(to.id()).addFrames(frame).build().toByteArray());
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
      Datagram datagram = Datagram.parseFrom(sharing(body));
      PeerRef from = PeerRef.of(datagram.getSender());
      if (!admission.admit(from, arrival.nested() ? 0 : body.size())) {
        return;
      }
      if (!datagram.getSettingsList().equals(settings)
          && !from.isService()
          && !env.self().isService()) {
        refuse(from, datagram);
      } else if (datagram.getRecipient() != 0 && datagram.getRecipient() != env.self().id()) {
        env.count(Count.WRONG_RECIPIENT);
        receiver.onMisdirected(from, datagram);
      } else {
        carrier.onDatagram(from, datagram, arrival);
        receiver.onDatagram(from, datagram);
        datagram.getFramesList().forEach(frame -> receiver.onFrame(from, frame));
      }
    } catch (IOException | BadValue e) {
      env.warn(Count.MALFORMED, () -> "Dropped a malformed datagram: " + e.getMessage());
    }
  }

  /** A greeting gets an empty datagram back, so that the newcomer logs the difference too. */
  private void refuse(PeerRef from, Datagram datagram) {
    env.warn(
        Count.WRONG_SETTINGS,
        () ->
            "Refused %s: it runs with %s and this peer with %s"
                .formatted(
                    from,
                    difference(datagram.getSettingsList(), settings),
                    difference(settings, datagram.getSettingsList())));
    if (datagram.getRecipient() == 0 && datagram.getFramesCount() > 0) {
      transmit(from, header(from.id()));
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
      var waiting = outbox;
      outbox = new LinkedHashMap<>();
      waiting.forEach(this::pack);
    }
    admission.endStep();
  }

  private void pack(PeerRef to, List<Frame> frames) {
    Datagram.Builder datagram = header(to.id());
    int frameRoom = frameRoom(to);
    int room = frameRoom;
    for (Frame frame : frames) {
      int size = frame.getSerializedSize();
      if (size > largestFrame()) {
        // Only scrambling makes such a frame.
        env.count(Count.REPAIRS);
        continue;
      }
      if (size > room && datagram.getFramesCount() > 0) {
        transmit(to, datagram);
        datagram = header(to.id());
        room = frameRoom;
      }
      datagram.addFrames(frame);
      room -= size + FRAME_OVERHEAD;
    }
    transmit(to, datagram);
  }

  private void transmit(PeerRef to, Datagram.Builder datagram) {
    carrier.carry(to, datagram, Admission.padded(datagram));
    receiver.onSent(to);
  }

  /** For the carrier: the body of a datagram with these frames. */
  public byte[] encode(long recipient, Frame.Builder... frames) {
    Datagram.Builder datagram = header(recipient);
    for (Frame.Builder frame : frames) {
      datagram.addFrames(frame);
    }
    return Admission.padded(datagram);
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

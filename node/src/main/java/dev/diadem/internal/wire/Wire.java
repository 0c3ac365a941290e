package dev.diadem.internal.wire;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Tag;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Unreliable frames between peers. Frames for one peer that are sent in one step share datagrams,
 * and received ones go to the {@link Receiver}.
 */
public final class Wire implements Layer {
  /** A frame of this size fits behind any peer's header. */
  public static final int SMALLEST_FRAME_ROOM = Envelope.MAX_BODY_BYTES - 280;

  /** The tag and length in front of each frame. */
  private static final int FRAME_OVERHEAD = 3;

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

  private final Env env;
  private final Receiver receiver;

  @NotState(NotState.Reason.CONFIGURATION)
  private final List<Tag> settings;

  @NotState(NotState.Reason.CONFIGURATION)
  private final int frameRoom;

  private final Admission admission;
  private final Map<PeerRef, List<Frame>> outbox = new LinkedHashMap<>();

  public Wire(Env env, Receiver receiver) {
    this.receiver = receiver;
    this.env = env;
    this.admission = new Admission(env, receiver);
    this.settings =
        env.settings().tuning().shared().entrySet().stream()
            .map(
                entry -> Tag.newBuilder().setKey(entry.getKey()).setValue(entry.getValue()).build())
            .toList();
    // An incarnation of 0 takes no bytes, so the header is measured with another.
    var largest =
        Datagram.newBuilder()
            .setRecipient(-1)
            .addAllSettings(settings)
            .setLeaving(true)
            .setSender(env.self().wire().toBuilder().setIncarnation(-1))
            .build();
    this.frameRoom = Envelope.MAX_BODY_BYTES - largest.getSerializedSize() - FRAME_OVERHEAD;
  }

  /** The size of the largest frame that fits in a datagram. */
  public int frameRoom() {
    return frameRoom;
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

  public void receive(ByteString body) {
    try {
      Datagram datagram = Datagram.parseFrom(body);
      PeerRef from = PeerRef.of(datagram.getSender());
      if (!admission.admit(from, body.size())) {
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
        receiver.onDatagram(from, datagram);
        datagram.getFramesList().forEach(frame -> receiver.onFrame(from, frame));
      }
    } catch (InvalidProtocolBufferException | BadValue e) {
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

  @Override
  public void flush() {
    if (!outbox.isEmpty()) {
      outbox.forEach(this::pack);
      outbox.clear();
    }
    admission.endStep();
  }

  private void pack(PeerRef to, List<Frame> frames) {
    Datagram.Builder datagram = header(to.id());
    int room = frameRoom;
    for (Frame frame : frames) {
      int size = frame.getSerializedSize();
      if (size > frameRoom) {
        // Only scrambling makes such a frame.
        env.count(Count.REPAIRS);
        continue;
      }
      if (size > room) {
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
    byte[] body = Admission.padded(datagram);
    if (admission.spend(to, body.length)) {
      env.host().send(to.address(), body);
      receiver.onSent(to);
    }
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

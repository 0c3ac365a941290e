package dev.diadem.internal.path;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.ProbeTokens;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Datagram;
import dev.diadem.proto.Forward;
import dev.diadem.proto.Frame;
import dev.diadem.proto.PathProbe;
import dev.diadem.proto.PathProbeOrBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Sends by a given route, within the size that its first hop carries. It also makes the probes that
 * test both.
 */
final class Transmitter {
  /** The most that a {@link Forward} adds to its datagram and its reference. */
  private static final int FORWARD_OVERHEAD = 12;

  /** The tag and length of a datagram's padding. */
  private static final int PADDING_OVERHEAD = 3;

  private static final long UNTESTED_AFTER = 3 * Env.SECOND;

  private final Env env;
  private final Wire wire;
  private final PathTable table;
  private final Fragments fragments;
  private final ProbeTokens tokens;

  Transmitter(Env env, Wire wire, PathTable table, Fragments fragments) {
    this.env = env;
    this.wire = wire;
    this.table = table;
    this.fragments = fragments;
    this.tokens = new ProbeTokens(env);
  }

  /** The largest body that reaches a peer in one datagram. */
  int bodyRoom(PeerRef to, @Nullable PeerRef relay) {
    if (relay != null) {
      return bodyRoom(relay, null)
          - wire.headerBytes()
          - to.wire().getSerializedSize()
          - FORWARD_OVERHEAD;
    }
    Path path = table.get(to);
    return bodyOf(path == null ? env.settings().tuning().maxDatagram() : path.largestDatagram());
  }

  private int bodyOf(int datagram) {
    return Math.min(Envelope.MAX_BODY_BYTES, datagram - env.host().envelopeBytes());
  }

  void send(PeerRef to, @Nullable PeerRef relay, Frame.Builder... frames) {
    send(to, relay, wire.encode(to.id(), frames));
  }

  void send(PeerRef to, @Nullable PeerRef relay, byte[] body) {
    if (relay != null) {
      send(
          relay,
          null,
          Frame.newBuilder()
              .setForward(
                  Forward.newBuilder()
                      .setTo(to.wire())
                      .setDatagram(UnsafeByteOperations.unsafeWrap(body))));
    } else if (body.length <= bodyOf(DatagramSize.LARGE)) {
      wire.emit(to, body);
    } else {
      sendLarge(to, body);
    }
  }

  private void sendLarge(PeerRef to, byte[] body) {
    Path path = table.open(to);
    path.usedAt = env.now();
    int room = bodyOf(path.largestDatagram());
    // The release 46989d7 answers no probe and takes no fragment, and the size may be corrupt.
    boolean tryWhole =
        body.length > room
            && body.length <= bodyOf(env.settings().tuning().maxDatagram())
            && path.size().sinceAnswer() > UNTESTED_AFTER + 10 * path.patience()
            && env.random().nextBoolean();
    if (body.length <= room || tryWhole) {
      wire.emit(to, body);
    } else {
      fragments.send(to, body, room);
    }
    for (int size : path.size().onLargeDatagram(path.patience())) {
      Datagram.Builder probe =
          wire.header(to.id()).addFrames(probe(to, null, PathProbe.Purpose.SIZE, size));
      int padding =
          Math.max(0, bodyOf(size) - probe.build().getSerializedSize() - PADDING_OVERHEAD);
      wire.emit(to, probe.setPadding(ByteString.copyFrom(new byte[padding])).build().toByteArray());
    }
  }

  void sendProbe(PeerRef to, @Nullable PeerRef relay, PathProbe.Purpose purpose) {
    send(to, relay, probe(to, relay, purpose, 0));
  }

  Frame.Builder probe(PeerRef to, @Nullable PeerRef relay, PathProbe.Purpose purpose, int size) {
    env.count(Count.PATH_PROBES);
    var probe = PathProbe.newBuilder().setPurpose(purpose).setSize(size);
    return Frame.newBuilder().setPathProbe(probe.setToken(tokens.issue(subject(to, relay, probe))));
  }

  /**
   * How long ago we sent this very probe by this route, or {@code Long.MAX_VALUE} if we did not.
   */
  long age(PathProbe probe, PeerRef to, @Nullable PeerRef relay) {
    return tokens.age(probe.getToken(), subject(to, relay, probe));
  }

  private static long subject(PeerRef to, @Nullable PeerRef relay, PathProbeOrBuilder probe) {
    return Digests.mix(
        Digests.mix(Digests.mix(to.id(), relay == null ? 0 : relay.id()), probe.getPurposeValue()),
        probe.getSize());
  }
}

package dev.diadem.bootstrap.oracle;

import dev.diadem.internal.discovery.BootstrapLeases;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.wire.Admission;
import dev.diadem.internal.wire.Received;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Lease;
import dev.diadem.proto.Register;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The peers that hold a lease. It gives newcomers contacts, and is the CONNECT oracle. */
final class Registry implements Layer {
  private static final int MAX_PEERS = 16_384;
  private static final int CONTACTS = 3;

  /** A released lease is kept until it expires, so that a late renewal cannot revive it. */
  private record Entry(long renewed, boolean greatest, boolean leaving, boolean released) {}

  private final Env env;
  private final Wire wire;
  private final Links links;
  private final Consumer<PeerRef> onGone;

  @Capacity(MAX_PEERS)
  private final NavigableMap<PeerRef, Entry> entries = new TreeMap<>();

  private final Deadline nextSweep;

  Registry(Env env, Wire wire, Links links, Consumer<PeerRef> onGone) {
    this.links = links;
    this.env = env;
    this.wire = wire;
    this.onGone = onGone;
    this.nextSweep = new Deadline(env, Env.SECOND / 4);
  }

  void onDatagram(PeerRef from, Received datagram) {
    datagram.frames().stream()
        .filter(Frame::hasRegister)
        .forEach(frame -> register(from, frame.getRegister(), datagram.leaving()));
  }

  boolean holdsLease(PeerRef peer) {
    Entry entry = entries.get(peer);
    return entry != null && !entry.released;
  }

  List<PeerRef> leased() {
    return entries.keySet().stream().filter(this::holdsLease).toList();
  }

  /**
   * The peers that think they are the greatest. More than one means that the overlay is in parts.
   */
  List<PeerRef> greatest() {
    return staying().filter(entry -> entry.getValue().greatest).map(Map.Entry::getKey).toList();
  }

  /**
   * Greatest first. An address that has not answered us could be anybody's, and is given to nobody.
   */
  private Stream<Map.Entry<PeerRef, Entry>> staying() {
    return entries.descendingMap().entrySet().stream()
        .filter(entry -> !entry.getValue().leaving && !entry.getValue().released)
        .filter(entry -> links.trust(entry.getKey()) == Admission.Trust.VERIFIED);
  }

  private void register(PeerRef peer, Register register, boolean leaving) {
    Entry before = entries.get(peer);
    if (peer.isService() || (before == null && entries.size() >= MAX_PEERS)) {
      env.count(Count.OVERFLOWS);
      return;
    }
    // Only a leaver releases, so a renewal that is not a leaver's shows that the mark was a ghost.
    boolean released = register.getRelease() || (before != null && before.released && leaving);
    entries.put(peer, new Entry(env.now(), register.getGreatest(), leaving, released));
    if (released) {
      onGone.accept(peer);
    } else {
      links.prepare(peer);
    }
    List<PeerRef> contacts =
        leaving || !register.getGreatest() ? List.of() : contactsFor(peer, register.getAlone());
    env.count(Count.INTRODUCTIONS, contacts.size());
    var lease =
        Lease.newBuilder()
            .setToken(register.getToken())
            .setReleased(released)
            .setOtherPeers(entries.size() > 1)
            .addAllContacts(PeerRef.toWire(contacts));
    wire.send(peer, Frame.newBuilder().setLease(lease));
  }

  /**
   * Each part of a split overlay has a greatest peer, so introducing those to each other joins
   * them.
   */
  private List<PeerRef> contactsFor(PeerRef peer, boolean alone) {
    var contacts = new LinkedHashSet<PeerRef>();
    greatest().stream()
        .filter(other -> !other.equals(peer))
        .limit(CONTACTS - 1)
        .forEach(contacts::add);
    if (alone) {
      // The closest name is the shortest way to a newcomer's place.
      staying()
          .map(Map.Entry::getKey)
          .filter(other -> other.compareTo(peer) < 0)
          .findFirst()
          .or(
              () ->
                  staying().map(Map.Entry::getKey).filter(other -> !other.equals(peer)).findFirst())
          .ifPresent(contacts::add);
    }
    return List.copyOf(contacts);
  }

  @Override
  public void tick() {
    if (nextSweep.wakeWhenDue().restartIfDue()) {
      for (var entry : List.copyOf(entries.entrySet().stream().map(Map.Entry::copyOf).toList())) {
        if (env.since(entry.getValue().renewed) > BootstrapLeases.LEASE) {
          entries.remove(entry.getKey());
          onGone.accept(entry.getKey());
        }
      }
    }
  }
}

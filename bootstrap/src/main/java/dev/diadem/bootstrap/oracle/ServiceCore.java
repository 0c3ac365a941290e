package dev.diadem.bootstrap.oracle;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Host;
import dev.diadem.internal.kernel.LayerStack;
import dev.diadem.internal.kernel.LeaveStatus;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.link.window.WindowLink;
import dev.diadem.internal.path.KnownPeers;
import dev.diadem.internal.path.Paths;
import dev.diadem.internal.wire.Admission;
import dev.diadem.internal.wire.Received;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Message;
import java.util.List;
import java.util.random.RandomGenerator;

/** The bootstrap service's whole protocol. */
public final class ServiceCore implements Protocol, Wire.Receiver, Links.Receiver {
  private final Env env;
  private final Wire wire;
  private final Paths paths;
  private final Links links;
  private final Registry registry;
  private final Waves waves;
  private final LayerStack stack;

  public ServiceCore(Address address, Host host, RandomGenerator random) {
    env = new Env(Settings.ofService(address), host, random, LeaveStatus.STAYING);
    paths = new Paths(env, this, KnownPeers.NONE);
    wire = paths.wire();
    links = new Links(env, paths, WindowLink.PROTOCOL, WindowLink.PROTOCOL, this);
    registry = new Registry(env, wire, links, this::forget);
    waves = new Waves(env, links, registry);
    stack = new LayerStack(env, paths, links, registry, waves);
  }

  @Override
  public Admission.Trust trust(PeerRef peer) {
    Admission.Trust byLink = links.trust(peer);
    return byLink == Admission.Trust.STRANGER && registry.holdsLease(peer)
        ? Admission.Trust.KNOWN
        : byLink;
  }

  @Override
  public void onDatagram(PeerRef from, Received datagram) {
    links.onDatagram(from);
    registry.onDatagram(from, datagram);
  }

  @Override
  public void onFrame(PeerRef from, Frame frame) {
    links.onFrame(from, frame);
  }

  @Override
  public void onMessage(PeerRef from, Message message) {
    switch (message.getKindCase()) {
      case ORACLE_QUERY -> waves.onQuery(from, message.getOracleQuery());
      case WAVE_REPLY -> waves.onWaveReply(from, message.getWaveReply());
      default -> {}
    }
  }

  /** Leases are this service's failure detector. */
  @Override
  public void onStall(PeerRef peer) {
    if (!registry.holdsLease(peer)) {
      links.drop(peer);
    }
  }

  private void forget(PeerRef peer) {
    waves.forget(peer);
    links.drop(peer);
  }

  /** Whether it has run long enough to know every live peer. */
  public boolean warm() {
    return waves.warm();
  }

  public List<PeerRef> leased() {
    return registry.leased();
  }

  /** How many parts the overlay is in, as far as the peers' own reports show. */
  public int parts() {
    return registry.greatest().size();
  }

  @Override
  public Env env() {
    return env;
  }

  @Override
  public void receive(ByteString body) {
    wire.receive(body);
  }

  @Override
  public long step() {
    return stack.step();
  }
}

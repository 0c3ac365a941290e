package dev.diadem.bootstrap.oracle;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Host;
import dev.diadem.internal.kernel.LayerStack;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.link.window.WindowLink;
import dev.diadem.internal.wire.Admission;
import dev.diadem.internal.wire.Wire;
import java.util.List;
import java.util.random.RandomGenerator;

/** The bootstrap service's whole protocol. */
public final class ServiceCore implements Protocol {
  private final Env env;
  private final Wire wire;
  private final Links links;
  private final Registry registry;
  private final Waves waves;
  private final LayerStack stack;

  public ServiceCore(Address address, Host host, RandomGenerator random) {
    env = new Env(Settings.ofService(address), host, random);
    wire = new Wire(env);
    links = new Links(env, wire, WindowLink.PROTOCOL, WindowLink.PROTOCOL);
    registry = new Registry(env, wire, links, this::forget);
    waves = new Waves(env, links, registry);
    wire.judgeSendersBy(
        peer ->
            links.trust(peer) == Admission.Trust.STRANGER && registry.holdsLease(peer)
                ? Admission.Trust.KNOWN
                : links.trust(peer));
    // Leases are this service's liveness.
    links.onStall(
        peer -> {
          if (!registry.holdsLease(peer)) {
            links.drop(peer);
          }
        });
    stack = new LayerStack(env, wire, links, registry, waves);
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

  @Override
  public void scramble(ArbitraryState arbitrary) {
    stack.scramble(arbitrary);
  }
}

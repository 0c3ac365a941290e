package dev.diadem.simulator;

import com.google.protobuf.ByteString;
import dev.diadem.internal.core.Choices;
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
import java.util.random.RandomGenerator;

/**
 * The wire, path and link layers with nothing above them, for tests and benchmarks. It trusts
 * everyone.
 */
public class BareLinks implements Protocol, Wire.Receiver {
  private final Env env;
  private final Wire wire;
  private final Paths paths;
  private final Links links;
  private final LayerStack stack;

  public BareLinks(Settings settings, Host host, RandomGenerator random, Links.Receiver receiver) {
    env = new Env(settings, host, random, LeaveStatus.STAYING);
    paths = new Paths(env, this, KnownPeers.NONE);
    wire = paths.wire();
    links = new Links(env, paths, Choices.link(settings.tuning()), WindowLink.PROTOCOL, receiver);
    stack = new LayerStack(env, paths, links);
  }

  @Override
  public Env env() {
    return env;
  }

  public Wire wire() {
    return wire;
  }

  public Links links() {
    return links;
  }

  @Override
  public Admission.Trust trust(PeerRef sender) {
    return Admission.Trust.VERIFIED;
  }

  @Override
  public void onDatagram(PeerRef from, Received datagram) {
    links.onDatagram(from);
  }

  @Override
  public void onFrame(PeerRef from, Frame frame) {
    links.onFrame(from, frame);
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

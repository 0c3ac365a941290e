package dev.diadem.internal.core;

import com.google.protobuf.ByteString;
import dev.diadem.internal.departure.EdgeWatcher;
import dev.diadem.internal.departure.Leave;
import dev.diadem.internal.departure.LeavingPeers;
import dev.diadem.internal.discovery.Discovery;
import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Host;
import dev.diadem.internal.kernel.LayerStack;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.link.window.WindowLink;
import dev.diadem.internal.overlay.AntiEntropy;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.path.Paths;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.services.algorithms.Algorithms;
import dev.diadem.internal.services.directory.DirectoryService;
import dev.diadem.internal.services.hashing.HashRouter;
import dev.diadem.internal.services.leader.Election;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.internal.services.survey.Crawler;
import dev.diadem.internal.wire.Wire;
import java.util.Map;
import java.util.random.RandomGenerator;

/**
 * One peer's whole protocol. It builds the layers from the bottom up. {@link Dispatcher} hands them
 * what arrives, and {@link Upcalls} answers what a layer asks of one that is built after it.
 */
public final class Core implements Protocol {
  final Env env;
  public final Wire wire;
  public final Paths paths;
  public final Links links;
  public final FailureDetector detector;
  public final Overlay overlay;
  public final Discovery discovery;
  public final Ownership ownership;
  final LeavingPeers leavingPeers;
  final EdgeWatcher edgeWatcher;
  public final Leave leave;
  public final Router router;
  public final Membership members;
  public final Messaging messaging;
  public final Election election;
  public final HashRouter hashRouter;
  public final DirectoryService directory;
  public final Algorithms algorithms;
  public final Crawler crawler;
  public final AntiEntropy antiEntropy;
  private final LayerStack stack;

  public Core(Settings settings, Host host, RandomGenerator random) {
    var dispatcher = new Dispatcher(this);
    var upcalls = new Upcalls(this);
    env = new Env(settings, host, random, upcalls);
    paths = new Paths(env, dispatcher, upcalls);
    wire = paths.wire();
    links = new Links(env, paths, Choices.link(settings.tuning()), WindowLink.PROTOCOL, dispatcher);
    detector = new FailureDetector(env, paths, links, upcalls);
    overlay =
        new Overlay(env, paths, links, detector, Choices.topology(settings.tuning()), upcalls);
    discovery = Discovery.of(overlay, upcalls);
    ownership = new Ownership(overlay, discovery);
    leavingPeers = new LeavingPeers(overlay);
    edgeWatcher = new EdgeWatcher(overlay, leavingPeers);
    leave = new Leave(overlay, ownership, discovery.leases(), upcalls);
    router = new Router(overlay, ownership);
    members = new Membership(overlay, discovery.contacts());
    messaging = new Messaging(env, overlay, router, ownership, members, upcalls::stanceOn, upcalls);
    election = new Election(overlay, discovery, ownership, members, messaging);
    antiEntropy = new AntiEntropy(overlay, members.digests(), election.digests());
    hashRouter = new HashRouter(overlay, router, ownership, members, messaging, antiEntropy);
    directory =
        new DirectoryService(overlay, router, hashRouter, ownership, members, messaging, election);
    algorithms =
        new Algorithms(env, wire, overlay, discovery.contacts(), members, messaging, election);
    crawler = new Crawler(overlay, ownership, members, election);
    stack = new LayerStack(env, new CoreLayers(this));
  }

  @Override
  public void receive(ByteString body) {
    wire.receive(body);
  }

  @Override
  public void refused(Address address) {
    detector.refused(address);
  }

  @Override
  public void moveTo(Address address) {
    env.moveTo(address);
    members.refreshSelf();
    election.reconsider();
    directory.startAfresh();
    discovery.contacts().greetSoon();
  }

  @Override
  public long step() {
    return stack.step();
  }

  /** Returns the profile with them. */
  public Profile setTags(Map<String, String> value) {
    env.setTags(value);
    members.refreshSelf();
    election.reconsider();
    return env.profile();
  }

  /** Joined, or given nobody else to join, and not leaving. */
  public boolean ready() {
    return ownership.range() != null && !env.leaving();
  }

  @Override
  public Env env() {
    return env;
  }
}

package dev.diadem.internal.core;

import com.google.protobuf.ByteString;
import dev.diadem.internal.departure.EdgeWatcher;
import dev.diadem.internal.departure.Leave;
import dev.diadem.internal.discovery.BootstrapLeases;
import dev.diadem.internal.discovery.Contacts;
import dev.diadem.internal.discovery.JoinRequests;
import dev.diadem.internal.discovery.NameConflicts;
import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Host;
import dev.diadem.internal.kernel.LayerStack;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.link.window.WindowLink;
import dev.diadem.internal.overlay.AntiEntropy;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.services.algorithms.Algorithms;
import dev.diadem.internal.services.leader.Election;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.internal.services.survey.Crawler;
import dev.diadem.internal.services.survey.PeerReport;
import dev.diadem.internal.wire.Admission;
import dev.diadem.internal.wire.Wire;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** One peer's whole protocol. */
public final class Core implements Protocol {
  private final Env env;
  private final Wire wire;
  private final Links links;
  private final FailureDetector detector;
  private final Overlay overlay;
  private final AntiEntropy antiEntropy;
  private final Contacts contacts;
  private final JoinRequests joins;
  private final BootstrapLeases leases;
  private final Ownership ownership;
  private final Leave leave;
  private final Router router;
  private final Membership members;
  private final Messaging messaging;
  private final Election election;
  private final Crawler crawler;
  private final Algorithms algorithms;

  @NotState(NotState.Reason.INPUT)
  private Map<String, String> tags;

  private final LayerStack stack;

  public Core(Settings settings, Host host, RandomGenerator random) {
    env = new Env(settings, host, random);
    tags = settings.tags();

    wire = new Wire(env);
    links = new Links(env, wire, Choices.link(settings.tuning()), WindowLink.PROTOCOL);
    detector =
        new FailureDetector(
            env, wire, links, () -> Optional.ofNullable(leaderRef()).map(PeerRef::id).orElse(0L));
    overlay = new Overlay(env, wire, links, detector, Choices.topology(settings.tuning()));
    antiEntropy = new AntiEntropy(env, wire, links, detector, overlay);
    contacts = new Contacts(env, detector, overlay);
    joins = new JoinRequests(env, detector, contacts);
    var nameConflicts = new NameConflicts(env, wire, detector, overlay);
    leases = new BootstrapLeases(env, wire, detector, overlay, contacts);
    var edgeWatcher = new EdgeWatcher(env, links, overlay);
    ownership = new Ownership(env, links, detector, overlay, this::expectsPeers);
    leave =
        new Leave(
            env, wire, links, overlay, ownership, leases, () -> messaging().owesConfirmation());
    router = new Router(env, links, detector, overlay, ownership, this::profile);
    members = new Membership(env, links, detector, overlay, contacts, this::profile);
    crawler = new Crawler(env, links, this::report, members::alive);
    messaging =
        new Messaging(
            env, links, detector, overlay, router, ownership, this::profile, members::vacant);
    election =
        new Election(
            env,
            links,
            overlay,
            this::profile,
            () -> ownership.range() == null && expectsPeers(),
            members::hasDeparted);
    algorithms =
        new Algorithms(
            env,
            links,
            overlay,
            peer -> peer.equals(env.self()) ? profile() : members.describe(peer),
            election::leader);
    wire.judgeSendersBy(this::trust);
    antiEntropy.register(members);
    antiEntropy.register(election.audited());
    contacts.recognizeMembersBy(members::isListed);
    stack =
        new LayerStack(
            env,
            wire,
            links,
            detector,
            overlay,
            antiEntropy,
            contacts,
            joins,
            nameConflicts,
            leases,
            edgeWatcher,
            ownership,
            leave,
            router,
            members,
            messaging,
            election,
            algorithms,
            crawler);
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
  public long step() {
    return stack.step();
  }

  public Profile profile() {
    return new Profile(env.self(), env.settings().httpPort(), tags);
  }

  public void setTags(Map<String, String> value) {
    tags = Profile.checkedTags(value);
    members.refreshSelf();
    election.reconsider();
  }

  /** A flood of strangers must not crowd out a neighbour's beat or the answer to a probe. */
  private Admission.Trust trust(PeerRef peer) {
    Admission.Trust byLink = links.trust(peer);
    if (byLink == Admission.Trust.VERIFIED || overlay.table().contains(peer)) {
      return Admission.Trust.VERIFIED;
    }
    return detector.isProbing(peer) || leases.present().contains(peer)
        ? Admission.Trust.KNOWN
        : byLink;
  }

  private @Nullable PeerRef leaderRef() {
    Profile leader = election.leader();
    return leader == null ? null : leader.ref();
  }

  public Messaging messaging() {
    return messaging;
  }

  public Election election() {
    return election;
  }

  public PeerReport report() {
    return PeerReport.of(
        profile(),
        overlay.neighbors(),
        overlay.levels(),
        members.alive(),
        ownership.range(),
        leaderRef());
  }

  /** Scrambles everything, using no address but those of the peers that this one knows. */
  public void corrupt(RandomGenerator random) {
    var known = new LinkedHashSet<>(overlay.neighbors());
    members.alive().forEach(member -> known.add(member.ref()));
    scramble(new ArbitraryState(random, env.now(), env.self(), List.copyOf(known), List.of()));
    env.warn(Count.CORRUPTIONS, () -> "All protocol state has been scrambled on request");
  }

  /** Joined, or given nobody else to join, and not leaving. */
  public boolean ready() {
    return ownership.range() != null && !env.leaving();
  }

  /** Whether seeds or services say that there is a cluster to join. */
  public boolean expectsPeers() {
    return contacts.expectsPeers() || leases.expectsPeers();
  }

  public JoinRequests joins() {
    return joins;
  }

  public BootstrapLeases leases() {
    return leases;
  }

  public Ownership ownership() {
    return ownership;
  }

  public Leave leave() {
    return leave;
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

  public FailureDetector detector() {
    return detector;
  }

  public Overlay overlay() {
    return overlay;
  }

  public AntiEntropy antiEntropy() {
    return antiEntropy;
  }

  public Contacts contacts() {
    return contacts;
  }

  public Router router() {
    return router;
  }

  public Membership members() {
    return members;
  }

  public Algorithms algorithms() {
    return algorithms;
  }

  public Crawler crawler() {
    return crawler;
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    stack.scramble(arbitrary);
  }
}

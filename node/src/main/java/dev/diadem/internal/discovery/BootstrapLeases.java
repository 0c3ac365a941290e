package dev.diadem.internal.discovery;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.ProbeTokens;
import dev.diadem.internal.overlay.Evidence;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Lease;
import dev.diadem.proto.Register;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Holds a lease with every bootstrap service, and takes the contacts that they give. */
public final class BootstrapLeases extends OverlayComponent implements Layer {
  /**
   * How long a service counts a silent peer. Its oracle is sound if live peers renew within this.
   */
  public static final long LEASE = 4 * Env.SECOND;

  private static final long RENEW = Env.SECOND;
  private static final long RETRY = 100 * Env.MILLISECOND;

  /** A service that has been silent for this long is not asked, and not hurried after. */
  private static final long ABSENT = 2 * Env.SECOND;

  /**
   * A service's last answer.
   *
   * @param otherPeers it knew other peers
   */
  private record Grant(PeerRef service, long at, boolean otherPeers, boolean released) {}

  private final ProbeTokens tokens;
  private final Contacts contacts;
  private final Map<Address, Grant> grants = new LinkedHashMap<>();
  private final Deadline nextRound;
  private final Deadline nextSlowRound;
  private boolean releasing;

  @NotState(NotState.Reason.INPUT)
  private @Nullable List<Address> services;

  public BootstrapLeases(Overlay overlay, Contacts contacts) {
    super(overlay);
    this.tokens = detector.tokens();
    this.contacts = contacts;
    this.nextRound = new Deadline(env, RENEW);
    this.nextSlowRound = new Deadline(env, RENEW);
  }

  /** Replaces the services. An empty list means that they are configured but not resolved yet. */
  public void setServices(List<Address> addresses) {
    services = List.copyOf(addresses);
    nextRound.set(0);
    nextSlowRound.set(0);
  }

  public List<Address> services() {
    return services == null ? List.of() : services;
  }

  /** Whether services are configured, and none has said that we are the first peer. */
  public boolean expectsPeers() {
    return services != null
        && (grants.isEmpty() || grants.values().stream().anyMatch(Grant::otherPeers));
  }

  /** The services that are answering. */
  public List<PeerRef> present() {
    return grants.values().stream()
        .filter(grant -> env.since(grant.at) < ABSENT)
        .map(Grant::service)
        .toList();
  }

  /** Gives every lease up, and says whether each service that is answering has confirmed that. */
  public boolean release() {
    if (!releasing) {
      releasing = true;
      nextRound.set(0);
    }
    return grants.values().stream()
        .allMatch(grant -> grant.released || env.since(grant.at) >= ABSENT);
  }

  public void onLease(PeerRef from, Lease lease) {
    for (Address address : services()) {
      if (from.isService() && tokens.fresh(lease.getToken(), ~ProbeTokens.subject(address))) {
        // The lease is counted from our request, which is no later than the service counts it.
        long asked = lease.getToken().getStamp();
        grants.put(address, new Grant(from, asked, lease.getOtherPeers(), lease.getReleased()));
        PeerRef.allOf(lease.getContactsList())
            .forEach(contact -> contacts.merge(contact, Evidence.HEARSAY));
      }
    }
  }

  @Override
  public void tick() {
    releasing &= env.leaveAnnounced();
    if (services == null) {
      grants.clear();
    } else if (nextRound.wakeWhenDue().restartIfDue()) {
      grants.keySet().retainAll(services);
      boolean slowRound = nextSlowRound.wakeWhenDue().restartIfDue();
      services.stream().filter(address -> slowRound || isUrgent(address)).forEach(this::renew);
      nextRound.shortenTo(nextSlowRound.remaining());
      warnIfUnanswered(services);
    }
  }

  private long ageOfLease(Address service) {
    Grant grant = grants.get(service);
    return grant == null ? env.now() : env.since(grant.at);
  }

  /** A service that was there a moment ago and has not answered is asked ten times a second. */
  private boolean isUrgent(Address service) {
    long age = ageOfLease(service);
    return age < LEASE && (!grants.containsKey(service) || releasing || age >= RENEW);
  }

  private void renew(Address service) {
    NeighborTable table = overlay.table();
    var register =
        Register.newBuilder()
            .setToken(tokens.issue(~ProbeTokens.subject(service)))
            .setGreatest(table.right() == null)
            .setAlone(table.isEmpty())
            .setRelease(releasing);
    wire.send(service, Frame.newBuilder().setRegister(register));
    if (ageOfLease(service) < LEASE) {
      nextRound.shortenTo(RETRY);
    }
  }

  private void warnIfUnanswered(List<Address> addresses) {
    if (env.now() > LEASE
        && !addresses.isEmpty()
        && grants.values().stream().allMatch(grant -> env.since(grant.at) > LEASE)) {
      env.warn(
          Count.UNANSWERED_SERVICES,
          () ->
              "No bootstrap service answers at "
                  + addresses
                  + ". Check that one runs there with the same --cluster and key");
    }
  }
}

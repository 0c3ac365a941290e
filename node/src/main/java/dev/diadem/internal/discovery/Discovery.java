package dev.diadem.internal.discovery;

import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.wire.Wire;

/** The ways in which a peer finds its cluster. */
public record Discovery(
    Contacts contacts, BootstrapLeases leases, JoinRequests joins, NameConflicts nameConflicts) {
  public static Discovery of(
      Env env, Wire wire, FailureDetector detector, Overlay overlay, KnownMembers members) {
    var contacts = new Contacts(env, detector, overlay, members);
    return new Discovery(
        contacts,
        new BootstrapLeases(env, wire, detector, overlay, contacts),
        new JoinRequests(env, detector, contacts),
        new NameConflicts(env, wire, detector, overlay));
  }

  /** Whether seeds or services say that there is a cluster to join. */
  public boolean expectsPeers() {
    return contacts.expectsPeers() || leases.expectsPeers();
  }
}

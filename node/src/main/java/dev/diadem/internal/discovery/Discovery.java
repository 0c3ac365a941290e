package dev.diadem.internal.discovery;

import dev.diadem.internal.overlay.Overlay;

/** The ways in which a peer finds its cluster. */
public record Discovery(
    Contacts contacts, BootstrapLeases leases, JoinRequests joins, NameConflicts nameConflicts) {
  public static Discovery of(Overlay overlay, KnownMembers members) {
    var contacts = new Contacts(overlay, members);
    return new Discovery(
        contacts,
        new BootstrapLeases(overlay, contacts),
        new JoinRequests(overlay, contacts),
        new NameConflicts(overlay));
  }

  /** Whether seeds or services say that there is a cluster to join. */
  public boolean expectsPeers() {
    return contacts.expectsPeers() || leases.expectsPeers();
  }
}

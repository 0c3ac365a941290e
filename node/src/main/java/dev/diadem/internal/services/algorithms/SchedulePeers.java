package dev.diadem.internal.services.algorithms;

import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.internal.discovery.Contacts;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.services.hashing.Roster;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.internal.services.messaging.Messaging;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Whom the message schedule sends to: the seeds and the members. A datagram's sender is never among
 * them just because it says so, or a forged one would draw a stream of traffic to its victim.
 */
final class SchedulePeers extends OverlayComponent {
  private static final int MAX_PEERS = MessageAlgorithm.MAX_PEERS;
  private static final long HEARD_FOR = 10 * Env.SECOND;
  private static final long SEARCH_INTERVAL = 3 * Env.SECOND;

  /** Only a complete search shows that a peer is gone. Without one, it is kept for so long. */
  private static final long FOUND_FOR = 20 * Env.SECOND;

  private static final long SEARCH_AFTER_CHANGE = 300 * Env.MILLISECOND;

  /**
   * The peers at one moment.
   *
   * @param refusal why the schedule pauses, if it does
   */
  record Snapshot(
      List<Address> all,
      SortedMap<String, Address> byName,
      List<String> contacts,
      @Nullable String refusal) {}

  private final Membership members;
  private final Contacts contacts;
  private final Messaging messaging;

  /** One more than the limit allows, so that it shows when there are too many. */
  @Capacity(MAX_PEERS)
  private final Map<PeerRef, Long> heardAt = new LinkedHashMap<>();

  /** Without a member list: the others that searches have found, cut off likewise. */
  @Capacity(MAX_PEERS)
  private final NavigableMap<PeerRef, Long> foundAt = new TreeMap<>();

  /** When the newest search began that has ended. */
  private long searchedAt = -1;

  private final Deadline nextSearch;

  SchedulePeers(Overlay overlay, Membership members, Contacts contacts, Messaging messaging) {
    super(overlay);
    this.members = members;
    this.contacts = contacts;
    this.messaging = messaging;
    this.nextSearch = new Deadline(env, SEARCH_INTERVAL);
  }

  /** Says whether there is room for this sender. */
  boolean hear(PeerRef sender) {
    if (sender.name().equals(env.name())) {
      return false;
    }
    if (!heardAt.containsKey(sender)) {
      heardAt.keySet().removeIf(known -> known.name().equals(sender.name()));
      if (heardAt.size() >= MAX_PEERS) {
        return false;
      }
    }
    heardAt.put(sender, env.now());
    return true;
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    if (nextSearch.remaining() > SEARCH_AFTER_CHANGE) {
      nextSearch.set(SEARCH_AFTER_CHANGE);
    }
  }

  void expire() {
    heardAt.values().removeIf(at -> env.since(at) > HEARD_FOR);
    foundAt.values().removeIf(at -> env.since(at) > FOUND_FOR);
  }

  /** No algorithm needs them. */
  void clear() {
    heardAt.clear();
    foundAt.clear();
  }

  Snapshot snapshot() {
    List<Address> seeds = contacts.seeds();
    var all = new LinkedHashSet<>(seeds);
    var byName = new TreeMap<String, Address>(Neighborhood.NAME_ORDER);
    var names = new HashSet<>(Set.of(env.name()));
    for (PeerRef sender : heardAt.keySet()) {
      names.add(sender.name());
      if (seeds.contains(sender.address())) {
        byName.put(sender.name().toString(), sender.address());
      }
    }
    for (PeerRef member : members()) {
      names.add(member.name());
      all.add(member.address());
      byName.put(member.name().toString(), member.address());
    }
    all.remove(env.self().address());
    byName.remove(env.name().toString());
    List<String> near =
        byName.keySet().stream()
            .filter(
                name ->
                    seeds.contains(byName.get(name)) || overlay.table().named(Key.of(name)) != null)
            .toList();
    return new Snapshot(List.copyOf(all), byName, near, refusal(names.size(), seeds.size()));
  }

  private static @Nullable String refusal(int peers, int seeds) {
    return peers <= MAX_PEERS && seeds <= MAX_PEERS
        ? null
        : "the message schedule is limited to %d peers, and this peer %s"
            .formatted(MAX_PEERS, peers > MAX_PEERS ? "knows of more" : "has " + seeds + " seeds");
  }

  /** Enough of them to show whether there are too many. */
  private Collection<PeerRef> members() {
    if (!env.settings().tuning().localView()) {
      return members.alive().stream().limit(MAX_PEERS + 1).map(Profile::ref).toList();
    }
    if (nextSearch.restartIfDue()) {
      // In a cluster that is too large, it is enough to see that those found are still there.
      search(
          foundAt.size() < MAX_PEERS
              ? Interval.ALL
              : new Interval(foundAt.firstKey().name(), foundAt.lastKey().name().next()));
    }
    return foundAt.keySet();
  }

  private void search(Interval names) {
    long began = env.now();
    Roster.search(
        messaging,
        names,
        roster -> {
          List<PeerRef> others =
              roster.refs().stream()
                  .filter(peer -> !peer.name().equals(env.name()))
                  .sorted()
                  .toList();
          if (!names.equals(Interval.ALL) && others.size() < MAX_PEERS && roster.complete()) {
            search(Interval.ALL);
          } else if (env.since(began) <= env.since(searchedAt)) {
            searchedAt = began;
            if (roster.complete()) {
              foundAt.clear();
            }
            keep(others);
          }
        });
  }

  /** Of too many, it keeps those next to this peer, so that not all peers ask the same ones. */
  private void keep(List<PeerRef> others) {
    long before = others.stream().filter(peer -> peer.compareTo(env.self()) < 0).count();
    others.stream()
        .skip(Math.max(0, Math.min(before, others.size() - MAX_PEERS)))
        .filter(peer -> foundAt.size() < MAX_PEERS || foundAt.containsKey(peer))
        .forEachOrdered(peer -> foundAt.put(peer, env.now()));
  }
}

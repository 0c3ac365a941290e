package dev.diadem.internal.discovery;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.overlay.Evidence;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.Hint;
import dev.diadem.proto.Message;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Greets seeds and remembered peers for ever, so that parts of a cluster which have lost every edge
 * between them merge again. One that is already a member costs nothing.
 */
public final class Contacts extends OverlayComponent implements Layer {
  /** Of each kind: peers that were lost, and spares picked at random from former neighbours. */
  private static final int MAX_REMEMBERED = 32;

  private static final long JOINING_INTERVAL = 200 * Env.MILLISECOND;
  private static final long FAST_INTERVAL = Env.SECOND;
  private static final long SLOW_INTERVAL = 5 * Env.SECOND;
  private static final long FAST_PERIOD = 60 * Env.SECOND;
  private static final int FAST_GREETINGS = 4;
  private static final long WARN_ALONE_AFTER = 3 * Env.SECOND;

  /** Long enough to greet each remembered peer twice, before starting a cluster without them. */
  private static final long TRY_REMEMBERED_FOR =
      2 * JOINING_INTERVAL * MAX_REMEMBERED / FAST_GREETINGS;

  private final KnownMembers members;
  private final Map<Address, PeerRef> seedHolders = new LinkedHashMap<>();

  @Capacity(MAX_REMEMBERED)
  private final List<PeerRef> lost = new ArrayList<>();

  @Capacity(MAX_REMEMBERED)
  private final List<PeerRef> spares = new ArrayList<>();

  private final Deadline nextRound;
  private final Deadline fastPeriod;
  private int cursor;

  @NotState(NotState.Reason.INPUT)
  private List<Address> seeds = List.of();

  @NotState(NotState.Reason.INPUT)
  private boolean seeded;

  @NotState(NotState.Reason.INPUT)
  private boolean resumed;

  @NotState(NotState.Reason.INPUT)
  private boolean enabled = true;

  public Contacts(Overlay overlay, KnownMembers members) {
    super(overlay);
    this.members = members;
    this.nextRound = new Deadline(env, SLOW_INTERVAL);
    this.fastPeriod = Deadline.after(env, FAST_PERIOD);
  }

  @Override
  public void onTableChanged(NeighborTable before, NeighborTable after) {
    after.all().stream()
        .filter(peer -> !before.contains(peer))
        .forEach(peer -> remember(spares, peer));
    passSparesOn(before.left(), after.left(), before);
    passSparesOn(before.right(), after.right(), before);
  }

  /** The displaced peer may be dead, and then only its spares lead the newcomer further. */
  private void passSparesOn(
      @Nullable PeerRef displaced, @Nullable PeerRef newcomer, NeighborTable before) {
    if (!enabled || displaced == null || newcomer == null || before.contains(newcomer)) {
      return;
    }
    List<PeerRef> behind = overlay.sparesBehind(displaced);
    if (!behind.isEmpty()) {
      env.count(Count.TOPOLOGY_MESSAGES);
      links.send(
          newcomer,
          Message.newBuilder().setHint(Hint.newBuilder().addAllRefs(PeerRef.toWire(behind))));
    }
  }

  @Override
  public void onEdgeLost(PeerRef peer, RemovalReason reason) {
    if (enabled) {
      overlay.sparesBehind(peer).forEach(overlay::suggest);
    }
    // The verdict may be wrong, and the edge may have been the only one.
    if (reason == RemovalReason.FAILED) {
      recall(peer);
    }
  }

  /** Turns off every way of finding a peer again, so that a test can see a lost edge. */
  public void disable() {
    enabled = false;
  }

  /** Takes the peers that an earlier run knew, before the first step. */
  public void resume(List<PeerRef> remembered) {
    remembered.forEach(this::recall);
    resumed = !remembered.isEmpty();
  }

  /** Keeps greeting a peer. */
  private void recall(PeerRef peer) {
    remember(lost, peer);
    fastPeriod.restart();
    nextRound.shortenTo(JOINING_INTERVAL);
  }

  /** A peer that left by choice is no use as a spare. */
  public void forget(PeerRef peer) {
    spares.remove(peer);
  }

  /** Adds an edge to a peer that may be in another part of the cluster, unless it is in ours. */
  public void merge(PeerRef peer, Evidence evidence) {
    if (enabled && !env.leaveAnnounced() && !overlay.isLeaving(peer) && !members.isListed(peer)) {
      overlay.hold(peer, evidence);
    }
  }

  /** Replaces the seeds. An empty list means that they are configured but not resolved yet. */
  public void setSeeds(List<Address> addresses) {
    if (!seeds.containsAll(addresses)) {
      greetSoon();
    }
    seeds = List.copyOf(addresses);
    seeded = true;
  }

  /** None are configured any more. */
  public void removeSeeds() {
    seeds = List.of();
    seeded = false;
  }

  /** Greets often for a while, starting now. */
  public void greetSoon() {
    fastPeriod.restart();
    nextRound.set(0);
  }

  public List<Address> seeds() {
    return seeds;
  }

  /** Whether there is a cluster to join, as opposed to being the first peer of a new one. */
  public boolean expectsPeers() {
    return (seeded && (seeds.isEmpty() || !seeds.stream().allMatch(this::isOurs)))
        || (resumed && env.now() < TRY_REMEMBERED_FOR);
  }

  private boolean isOurs(Address seed) {
    return seed.equals(env.self().address()) || env.self().equals(seedHolders.get(seed));
  }

  private void remember(List<PeerRef> memory, PeerRef peer) {
    memory.removeIf(known -> known.address().equals(peer.address()));
    while (memory.size() >= MAX_REMEMBERED) {
      memory.remove(env.random().nextInt(memory.size()));
    }
    memory.add(peer);
  }

  @Override
  public void onDiscovered(PeerRef peer, Predicate<Address> greetedAt, long leaderId) {
    boolean direct = greetedAt.test(peer.address());
    boolean asked = direct;
    for (Address seed : seeds) {
      if (greetedAt.test(seed)) {
        seedHolders.put(seed, peer);
        asked = true;
      }
    }
    if (direct) {
      UnaryOperator<PeerRef> update =
          known -> known.address().equals(peer.address()) ? peer : known;
      lost.replaceAll(update);
      spares.replaceAll(update);
    }
    if (asked && (leaderId == 0 || leaderId != members.leaderId())) {
      merge(peer, direct ? Evidence.FIRST_HAND : Evidence.HEARSAY);
    }
  }

  @Override
  public void tick() {
    if (!enabled || env.leaveAnnounced() || !nextRound.wakeWhenDue().isDue()) {
      return;
    }
    lost.removeIf(overlay.table()::contains);
    boolean alone = overlay.table().isEmpty();
    boolean frequent =
        alone
            || (!fastPeriod.isDue()
                && (!lost.isEmpty() || !seedHolders.keySet().containsAll(seeds)));
    List<Address> nonMembers = nonMembers();
    var greeted = new ArrayList<Address>();
    for (int i = Math.min(nonMembers.size(), frequent ? FAST_GREETINGS : 1); i > 0; i--) {
      cursor = Math.floorMod(cursor + 1, nonMembers.size());
      greeted.add(nonMembers.get(cursor));
    }
    greeted.forEach(detector::greet);
    greetOneThroughRelay(lost.stream().filter(peer -> greeted.contains(peer.address())).toList());
    if (alone && env.now() < FAST_PERIOD) {
      nextRound.set(JOINING_INTERVAL);
    } else {
      nextRound.set(frequent ? FAST_INTERVAL : SLOW_INTERVAL);
    }
    if (alone && env.now() > WARN_ALONE_AFTER && !nonMembers.stream().allMatch(this::isOurs)) {
      env.warn(Count.UNANSWERED_SEEDS, () -> advice(nonMembers));
    }
  }

  /**
   * Two parts may know of each other only by pairs that cannot talk. Most lost peers are dead,
   * though, and each such greeting also makes the relay probe, so a round has only one.
   */
  private void greetOneThroughRelay(List<PeerRef> peers) {
    if (!peers.isEmpty()) {
      detector.greetThroughRelay(peers.get(env.random().nextInt(peers.size())));
    }
  }

  private String advice(List<Address> silent) {
    return "Nobody answers at %s. Unless a refusal is logged above, check that a peer runs there with the same --cluster and --key-file, that UDP gets through, and that it can reach this peer at %s (--advertise)"
        .formatted(silent.subList(0, Math.min(silent.size(), 5)), env.self().address());
  }

  private List<Address> nonMembers() {
    seedHolders.keySet().retainAll(seeds);
    var nonMembers = new LinkedHashSet<Address>();
    for (Address seed : seeds) {
      PeerRef holder = seedHolders.get(seed);
      // A holder at another address is only what the seed said once, so it is asked again in turn.
      if (holder == null || !holder.address().equals(seed) || !members.isListed(holder)) {
        nonMembers.add(seed);
      }
    }
    remembered().stream()
        .filter(peer -> !members.isListed(peer))
        .forEach(peer -> nonMembers.add(peer.address()));
    nonMembers.remove(env.self().address());
    return List.copyOf(nonMembers);
  }

  public List<PeerRef> remembered() {
    return Stream.concat(lost.stream(), spares.stream()).toList();
  }

  public List<PeerRef> spares() {
    return List.copyOf(spares);
  }
}

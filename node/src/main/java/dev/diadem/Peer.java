package dev.diadem;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * One running member of a cluster. All methods are safe to call from any thread, listeners
 * included. Futures complete off the protocol thread, and fail with a {@link DiademException}.
 */
public interface Peer extends AutoCloseable {
  /** Begins to configure a peer of the named cluster. Peers of other clusters are ignored. */
  static PeerBuilder builder(String cluster) {
    return new PeerBuilder(cluster);
  }

  /** This peer, as the others see it. */
  Member self();

  /** Whether this peer has joined, or was given nobody else to join. */
  boolean isReady();

  /** The live members in name order, this peer included. */
  List<Member> members();

  /** The members that left or failed in the last five minutes, in name order. */
  List<Member> departedMembers();

  /** The peers that this one links to in the overlay, in name order. */
  List<Member> neighbors();

  /**
   * Finds the owner of a key: the peer with the greatest name not above it, or the greatest of all.
   *
   * @throws IllegalArgumentException if the key is longer than 512 bytes of UTF-8
   */
  CompletableFuture<Lookup> lookup(String key);

  /** The keys that this peer owns. Empty while it is joining or leaving. */
  Optional<KeyRange> ownedRange();

  /**
   * Joins the peer at an address, which merges its cluster with ours. Completes once it has
   * answered.
   *
   * @return the peer that answered, without its tags
   */
  CompletableFuture<Member> join(String hostPort);

  /** Crawls the whole overlay and compares it with the legal state. */
  CompletableFuture<Legality> check();

  /**
   * Replaces all of this peer's protocol state with arbitrary values, to show that it heals.
   *
   * @throws DiademException unless the peer was built with {@link PeerBuilder#enableChaos}
   */
  void corrupt(long seed);

  /**
   * Calls the listener with an {@link Event.Snapshot} and then with each event, one at a time, on a
   * thread of its own. A listener that throws or blocks harms only itself.
   */
  Subscription subscribe(Consumer<? super Event> listener);

  /** Leaves gracefully and then stops, within the leave timeout. Others see it as left. */
  CompletableFuture<LeaveResult> leave();

  /**
   * Completes when the peer has stopped and released its threads and sockets. Fails if it stopped
   * because an older process has its name.
   */
  CompletableFuture<Void> termination();

  /** Leaves, and waits until the peer has stopped. */
  @Override
  void close();
}

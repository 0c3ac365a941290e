package dev.diadem;

import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.MessageAlgorithm;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One running member of a cluster. All methods are safe to call from any thread, listeners
 * included. Futures complete off the protocol thread, and fail with a {@link DiademException}.
 *
 * <p>Getters never wait for that thread. They show the caller's own earlier changes, and a state at
 * least as new as any event or result that it has seen.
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

  /** Completes once this peer is ready. */
  CompletableFuture<Void> ready();

  /** Replaces this peer's tags. Others get an {@link Event.Updated}. */
  void setTags(Map<String, String> tags);

  /** The leader, if one is known. Two peers may briefly name different ones, so this is no lock. */
  Optional<Member> leader();

  /** Whether this peer names itself as {@link #leader}. */
  default boolean isLeader() {
    return leader().filter(leader -> leader.name().equals(self().name())).isPresent();
  }

  /**
   * Makes the leader, whichever peer that is, step behind the others of its priority. Completes
   * with the next one, and fails as {@code NO_SUCCESSOR} if there can be none.
   */
  default CompletableFuture<Member> resignLeader() {
    throw new UnsupportedOperationException("resignLeader");
  }

  /**
   * Picks members for a key by rendezvous hashing, best first. Unlike {@link #lookup}, this spreads
   * keys evenly whatever the names are. It needs the full view.
   *
   * @param prefix only members whose names start with this; empty for all
   */
  List<Member> place(String key, int replicas, String prefix);

  /** Likewise among the members that match, by the tags that the member list has. */
  default List<Member> place(String key, int replicas, MemberFilter among) {
    throw new UnsupportedOperationException("place with a filter");
  }

  /** Asks the members that match to answer. */
  default CompletableFuture<RangeResult> range(MemberFilter members) {
    throw new UnsupportedOperationException("range with a filter");
  }

  /**
   * Likewise, with a time limit.
   *
   * @param timeout 100 milliseconds to 10 minutes, whatever progress the transfer makes
   */
  default CompletableFuture<RangeResult> range(MemberFilter members, Duration timeout) {
    return range(members).orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /**
   * Asks the members with names from {@code from} up to but without {@code to} to answer.
   *
   * @param to null for no bound
   */
  CompletableFuture<RangeResult> range(String from, @Nullable String to);

  /**
   * Likewise, with a time limit.
   *
   * @param timeout 100 milliseconds to 10 minutes, whatever progress the transfer makes
   */
  default CompletableFuture<RangeResult> range(String from, @Nullable String to, Duration timeout) {
    return range(from, to).orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /** Asks the members whose names start with a prefix to answer. */
  CompletableFuture<RangeResult> rangeWithPrefix(String prefix);

  /**
   * Likewise, with a time limit.
   *
   * @param timeout 100 milliseconds to 10 minutes, whatever progress the transfer makes
   */
  default CompletableFuture<RangeResult> rangeWithPrefix(String prefix, Duration timeout) {
    return rangeWithPrefix(prefix).orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /**
   * Sends a message to a key's owner. Completes with that member once a listener there has been
   * called with it and has returned or thrown. The message is delivered at most once, and after a
   * failure the reason says whether it can have been.
   */
  CompletableFuture<Member> send(String key, String topic, Payload payload);

  /**
   * Likewise, with a time limit. Without one, a call gives up after 10 seconds in which its
   * transfer has made no progress.
   *
   * @param timeout 100 milliseconds to 10 minutes, whatever progress the transfer makes
   */
  default CompletableFuture<Member> send(
      String key, String topic, Payload payload, Duration timeout) {
    return send(key, topic, payload).orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /** Sends a message in the same way to the member that {@link #lookupByHash} finds. */
  default CompletableFuture<Member> sendByHash(
      String key, String prefix, String topic, Payload payload) {
    throw new UnsupportedOperationException("sendByHash");
  }

  /**
   * Likewise, with a time limit.
   *
   * @param timeout 100 milliseconds to 10 minutes, whatever progress the transfer makes
   */
  default CompletableFuture<Member> sendByHash(
      String key, String prefix, String topic, Payload payload, Duration timeout) {
    return sendByHash(key, prefix, topic, payload)
        .orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /** Sends a message in the same way to the member with exactly this name. */
  CompletableFuture<Member> sendToPeer(String name, String topic, Payload payload);

  /**
   * Likewise, with a time limit.
   *
   * @param timeout 100 milliseconds to 10 minutes, whatever progress the transfer makes
   */
  default CompletableFuture<Member> sendToPeer(
      String name, String topic, Payload payload, Duration timeout) {
    return sendToPeer(name, topic, payload).orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /**
   * Sends a message in the same way to the member that has this rank in the algorithm {@code
   * ranks}, which this peer must run. Any join or leave can change every rank.
   */
  default CompletableFuture<Member> sendToRank(int rank, String topic, Payload payload) {
    throw new UnsupportedOperationException("sendToRank");
  }

  /**
   * Likewise, with a time limit.
   *
   * @param timeout 100 milliseconds to 10 minutes, whatever progress the transfer makes
   */
  default CompletableFuture<Member> sendToRank(
      int rank, String topic, Payload payload, Duration timeout) {
    return sendToRank(rank, topic, payload).orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /**
   * Sends a message to every member in range, this one included, at most once each.
   *
   * @param prefix only members whose names start with this; empty for all
   */
  CompletableFuture<BroadcastResult> broadcast(String prefix, String topic, Payload payload);

  /**
   * Likewise, with a time limit.
   *
   * @param timeout 100 milliseconds to 10 minutes, whatever progress the transfer makes
   */
  default CompletableFuture<BroadcastResult> broadcast(
      String prefix, String topic, Payload payload, Duration timeout) {
    return broadcast(prefix, topic, payload).orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /**
   * Sends a message to every member that matches, and to no other. With tags, it first asks who has
   * them, for up to half of its time.
   */
  default CompletableFuture<BroadcastResult> broadcast(
      MemberFilter members, String topic, Payload payload) {
    throw new UnsupportedOperationException("broadcast with a filter");
  }

  /**
   * Likewise, with a time limit.
   *
   * @param timeout 100 milliseconds to 10 minutes, whatever progress the transfer makes
   */
  default CompletableFuture<BroadcastResult> broadcast(
      MemberFilter members, String topic, Payload payload, Duration timeout) {
    return broadcast(members, topic, payload).orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /**
   * Asks every member in range and gathers the replies. Each peer answers the topic {@code ping}
   * itself.
   *
   * @param prefix only members whose names start with this; empty for all
   * @param timeout 100 milliseconds to 60 seconds
   */
  CompletableFuture<QueryResult> query(
      String prefix, String topic, Payload payload, Duration timeout);

  /** Likewise for the members that match, which it finds as a broadcast does. */
  default CompletableFuture<QueryResult> query(
      MemberFilter members, String topic, Payload payload, Duration timeout) {
    throw new UnsupportedOperationException("query with a filter");
  }

  /**
   * Calls the listener with each message and broadcast of a topic, on a thread of its own. It
   * misses nothing that succeeded: while it is too far behind, sends of the topic to this peer fail
   * as {@code BUSY}, and broadcasts are incomplete.
   */
  Subscription onMessage(String topic, Consumer<? super Event.Message> listener);

  /**
   * Likewise for a listener that must not hold up the other listeners of its topic. What it has no
   * room for goes to them alone, and it is told.
   *
   * @param onMissed called in turn with the listener, with how many messages it has missed since
   *     the last such call
   */
  default Subscription onMessage(
      String topic, Consumer<? super Event.Message> listener, LongConsumer onMissed) {
    return onMessage(topic, listener);
  }

  /** Replies to each query of a topic with what the responder returns, on a thread of its own. */
  Subscription onQuery(String topic, Function<? super Event.Query, Payload> responder);

  /**
   * Likewise with what each stage completes with, so that a slow reply holds up no later query. A
   * stage that fails gives no reply.
   */
  default Subscription onQueryAsync(
      String topic, Function<? super Event.Query, ? extends CompletionStage<Payload>> responder) {
    return onQuery(topic, query -> responder.apply(query).toCompletableFuture().join());
  }

  /** The live members in name order, this peer included. It needs the full view. */
  List<Member> members();

  /** The members that left or failed in the last five minutes, in name order. */
  List<Member> departedMembers();

  /** The peers that this one links to in the overlay, in name order. */
  List<Member> neighbors();

  /** The paths to the peers that this one talks to, in name order, measured within two seconds. */
  default List<PeerPath> paths() {
    return List.of();
  }

  /**
   * Crawls the whole overlay for every peer's paths, of which each reports 1,024 at most. A peer
   * that does not answer is left out, and {@link #check} names it.
   */
  default CompletableFuture<List<PeerPath>> allPaths() {
    return CompletableFuture.completedFuture(paths());
  }

  /**
   * Finds the owner of a key: the peer with the greatest name not above it, or the greatest of all.
   *
   * @throws IllegalArgumentException if the key is longer than 512 bytes of UTF-8
   */
  CompletableFuture<Lookup> lookup(String key);

  /**
   * Finds the holder of a key's hash: the member whose bits are XOR-closest to it. That spreads
   * keys whatever the names are, with either view. It fails as {@code NOT_FOUND} if nobody has the
   * prefix.
   *
   * @param prefix only members whose names start with this; empty for all
   */
  default CompletableFuture<Lookup> lookupByHash(String key, String prefix) {
    throw new UnsupportedOperationException("lookupByHash");
  }

  /** Who offers a key. */
  default Directory directory() {
    throw new UnsupportedOperationException("directory");
  }

  /** The keys that this peer owns. Empty while it is joining or leaving. */
  Optional<KeyRange> ownedRange();

  /**
   * Joins the peer at an address, which merges its cluster with ours. Completes once it has
   * answered.
   *
   * @return the peer that answered, without its tags
   */
  CompletableFuture<Member> join(String hostPort);

  /**
   * This peer's result of the algorithm with this name.
   *
   * @throws DiademException if the peer does not run it, or has paused it for too many peers
   */
  AlgorithmResult algorithm(String name);

  /**
   * This peer's present state in an algorithm that its builder was given.
   *
   * @throws DiademException if the peer runs none of that name
   * @throws IllegalArgumentException if the one that it runs is not equal to this
   */
  <S> S stateOf(LocalAlgorithm<S> algorithm);

  /** Likewise for an algorithm on the message schedule. */
  default <S> S stateOf(MessageAlgorithm<S, ?> algorithm) {
    throw new UnsupportedOperationException("stateOf");
  }

  /**
   * Starts a {@link dev.diadem.algorithm.CooperativeReset} of one algorithm. Completes once it has
   * been through every peer that is linked with this one by peers that run the algorithm.
   *
   * @throws IllegalArgumentException if the algorithm has no reset
   */
  CompletableFuture<Void> reset(String algorithm);

  /** Crawls the whole overlay and compares it with the legal state. */
  CompletableFuture<Legality> check();

  /**
   * Replaces all of this peer's protocol state with arbitrary values, to show that it heals.
   *
   * @throws DiademException unless the peer was built with {@link PeerBuilder#enableChaos}
   */
  void corrupt(long seed);

  /**
   * Calls the listener with an {@link Event.Snapshot} and then with each change of members, leader
   * or key range, one at a time, on a thread of its own. A listener that throws or blocks harms
   * only itself.
   */
  Subscription subscribe(Consumer<? super Event> listener);

  /**
   * Reads the key file and the TLS files again now, and in a daemon also the config file. It fails
   * with an {@link IllegalArgumentException} if one cannot be used, and that one's settings stay.
   */
  default CompletableFuture<ReloadResult> reload() {
    return CompletableFuture.completedFuture(new ReloadResult(List.of(), List.of()));
  }

  /** Leaves gracefully and then stops, within the leave timeout. Others see it as left. */
  CompletableFuture<LeaveResult> leave();

  /**
   * Completes when the peer has stopped and released its threads and sockets. Fails if it stopped
   * because an older process has its name, or because its protocol thread died or hung. A thread
   * that still hangs holds the UDP port.
   */
  CompletableFuture<Void> termination();

  /** Leaves, and waits until the peer has stopped. */
  @Override
  void close();
}

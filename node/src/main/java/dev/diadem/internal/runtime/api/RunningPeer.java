package dev.diadem.internal.runtime.api;

import static dev.diadem.MemberFilter.ALL;
import static dev.diadem.internal.runtime.api.MessagingService.limit;
import static dev.diadem.internal.services.messaging.Messaging.Recipient.NAMED_PEER;
import static dev.diadem.internal.services.messaging.Messaging.Recipient.OWNER;

import dev.diadem.AlgorithmResult;
import dev.diadem.BroadcastResult;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.Directory;
import dev.diadem.Event;
import dev.diadem.KeyRange;
import dev.diadem.LeaveResult;
import dev.diadem.Legality;
import dev.diadem.Lookup;
import dev.diadem.Member;
import dev.diadem.MemberFilter;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.PeerPath;
import dev.diadem.QueryResult;
import dev.diadem.RangeResult;
import dev.diadem.ReloadResult;
import dev.diadem.Subscription;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.discovery.JoinRequests;
import dev.diadem.internal.http.PeerInternals;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.identity.TagFilter;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.runtime.config.HostPort;
import dev.diadem.internal.runtime.config.PeerConfig;
import dev.diadem.internal.runtime.config.Target;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.runtime.net.Resolver;
import dev.diadem.internal.runtime.net.Transport;
import dev.diadem.internal.services.hashing.HashRoute;
import dev.diadem.internal.services.hashing.Region;
import dev.diadem.internal.services.members.Placement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The implementation of {@link Peer}, on its {@link PeerParts}. */
public final class RunningPeer implements Peer {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  private final PeerParts parts;
  private final PeerView view;
  private final MessagingService messaging;
  private final Listeners listeners;

  /** The application's own, if it has given one. */
  private final @Nullable Executor executor;

  private RunningPeer(PeerParts parts, @Nullable Executor given) {
    this.parts = parts;
    this.view = parts.view;
    this.messaging = parts.messaging;
    this.executor =
        given == null ? null : handingOverTo(given, new BatchExecutor(parts.runtime.pool()));
    this.listeners = executor == null ? parts.listeners : parts.listeners.runningOn(executor);
  }

  public static RunningPeer start(PeerConfig config, @Nullable Executor executor) {
    config.check();
    var runtime =
        new NetworkRuntime(
            config.endpoint(), Transport.best(), Resolver.SYSTEM, config.literalTargets());
    return new RunningPeer(startOn(runtime, config).parts, executor);
  }

  /** The routes get this one, so that they do not depend on an application's executor. */
  static RunningPeer startOn(NetworkRuntime runtime, PeerConfig config) {
    try {
      var peer = new RunningPeer(new PeerParts(config, runtime), null);
      peer.parts.start(peer);
      return peer;
    } catch (RuntimeException | Error e) {
      runtime.close();
      throw e;
    }
  }

  /** From our pool, since an executor may block its caller or run the task right there. */
  private static Executor handingOverTo(Executor given, Executor ours) {
    return task ->
        ours.execute(
            () -> {
              try {
                given.execute(task);
              } catch (RejectedExecutionException e) {
                task.run();
              }
            });
  }

  private <T> CompletableFuture<T> onExecutor(CompletableFuture<T> result) {
    return completingOn(executor, result);
  }

  static <T> CompletableFuture<T> completingOn(
      @Nullable Executor executor, CompletableFuture<T> result) {
    return executor == null ? result : result.whenCompleteAsync((value, failure) -> {}, executor);
  }

  /** Reads the core on its thread. The result must not be a view of its state. */
  <T> T read(Function<Core, T> reader) {
    return parts.driver.call(() -> reader.apply(parts.core));
  }

  /** For the daemon, as are the next three. */
  public PeerInternals internals() {
    return parts.backend;
  }

  public Reloads reloads() {
    return parts.reloads;
  }

  public void configureTags(Map<String, String> tags) {
    parts.tags.configure(tags);
  }

  public void configureSeeds(List<Target> seeds) {
    parts.contacts.setSeeds(seeds);
  }

  @Override
  public CompletableFuture<ReloadResult> reload() {
    return onExecutor(parts.reloads.start());
  }

  @Override
  public AlgorithmResult algorithm(String name) {
    return parts.algorithms.result(name);
  }

  @Override
  public <S> S stateOf(LocalAlgorithm<S> algorithm) {
    return parts.algorithms.stateOf(algorithm);
  }

  @Override
  public <S> S stateOf(MessageAlgorithm<S, ?> algorithm) {
    return parts.algorithms.stateOf(algorithm);
  }

  @Override
  public CompletableFuture<Void> reset(String algorithm) {
    return onExecutor(parts.algorithms.reset(algorithm));
  }

  @Override
  public CompletableFuture<Void> ready() {
    return offProtocolThread(parts.lifecycle.ready);
  }

  private <T> CompletableFuture<T> offProtocolThread(CompletableFuture<T> result) {
    return onExecutor(result.thenApplyAsync(Function.identity(), parts.runtime.callbacks()));
  }

  @Override
  public void setTags(Map<String, String> tags) {
    var unused = parts.tags.set(tags);
  }

  @Override
  public Optional<Member> leader() {
    return Optional.ofNullable(view.leader()).map(ApiValues::member);
  }

  @Override
  public CompletableFuture<Member> resignLeader() {
    return onExecutor(parts.leader.resign());
  }

  @Override
  public List<Member> place(String key, int replicas, String prefix) {
    return place(key, replicas, ALL.withPrefix(prefix));
  }

  @Override
  public List<Member> place(String key, int replicas, MemberFilter among) {
    var tags = new TagFilter(among.tags());
    List<Profile> tagged =
        fullView().members().stream().filter(member -> tags.matches(member.tags())).toList();
    return ApiValues.members(Placement.of(Key.of(key), replicas, ApiValues.names(among), tagged));
  }

  private PeerState.Tables fullView() {
    if (parts.config.tuning().localView()) {
      throw new DiademException(
          Reason.NEEDS_FULL_VIEW,
          "this peer runs with --view local and keeps no member list; use range, or --view full");
    }
    return view.state().tables();
  }

  @Override
  public Member self() {
    return ApiValues.member(view.state().tables().self());
  }

  @Override
  public boolean isReady() {
    return !parts.lifecycle.stopping() && !parts.lifecycle.leaving() && view.ready();
  }

  @Override
  public List<Member> members() {
    return ApiValues.members(fullView().members());
  }

  @Override
  public List<Member> departedMembers() {
    return fullView().departed().stream()
        .map(removed -> ApiValues.member(removed.member(), removed.reason()))
        .toList();
  }

  @Override
  public List<Member> neighbors() {
    return ApiValues.members(view.state().tables().neighbors());
  }

  @Override
  public List<PeerPath> paths() {
    return ApiValues.paths(parts.config.name(), view.state().tables().paths());
  }

  @Override
  public CompletableFuture<List<PeerPath>> allPaths() {
    return onExecutor(parts.backend.crawl().thenApply(PeerInternals.Crawl::paths));
  }

  @Override
  public CompletableFuture<Lookup> lookup(String key) {
    Key checked = Key.of(key);
    return onExecutor(
        parts.calls.<Route, Lookup>ask(
            Router.TIMEOUT, reply -> parts.core.router.lookup(checked, reply), ApiValues::lookup));
  }

  @Override
  public CompletableFuture<Lookup> lookupByHash(String key, String prefix) {
    long hash = Region.hashOf(Key.of(key));
    var unusedUnlessItThrows = Interval.ofPrefix(prefix);
    return onExecutor(
        parts.calls.<HashRoute, Lookup>ask(
            Router.TIMEOUT,
            reply -> parts.core.hashRouter.lookup(prefix, hash, reply),
            found -> ApiValues.lookup(found.route())));
  }

  @Override
  public Directory directory() {
    return new PeerDirectory(parts, listeners, executor);
  }

  @Override
  public CompletableFuture<RangeResult> range(String from, @Nullable String to) {
    return range(ALL.between(from, to));
  }

  @Override
  public CompletableFuture<RangeResult> range(String from, @Nullable String to, Duration timeout) {
    return range(ALL.between(from, to), timeout);
  }

  @Override
  public CompletableFuture<RangeResult> range(MemberFilter members) {
    return onExecutor(messaging.range(members, TimeLimit.DEFAULT));
  }

  @Override
  public CompletableFuture<RangeResult> range(MemberFilter members, Duration timeout) {
    return onExecutor(messaging.range(members, limit(timeout)));
  }

  @Override
  public CompletableFuture<RangeResult> rangeWithPrefix(String prefix) {
    return range(ALL.withPrefix(prefix));
  }

  @Override
  public CompletableFuture<RangeResult> rangeWithPrefix(String prefix, Duration timeout) {
    return range(ALL.withPrefix(prefix), timeout);
  }

  @Override
  public CompletableFuture<Member> send(String key, String topic, Payload payload) {
    return onExecutor(messaging.send(Key.of(key), OWNER, topic, payload, TimeLimit.DEFAULT));
  }

  @Override
  public CompletableFuture<Member> send(
      String key, String topic, Payload payload, Duration timeout) {
    return onExecutor(messaging.send(Key.of(key), OWNER, topic, payload, limit(timeout)));
  }

  @Override
  public CompletableFuture<Member> sendByHash(
      String key, String prefix, String topic, Payload payload) {
    return onExecutor(messaging.sendByHash(Key.of(key), prefix, topic, payload, TimeLimit.DEFAULT));
  }

  @Override
  public CompletableFuture<Member> sendByHash(
      String key, String prefix, String topic, Payload payload, Duration timeout) {
    return onExecutor(messaging.sendByHash(Key.of(key), prefix, topic, payload, limit(timeout)));
  }

  @Override
  public CompletableFuture<Member> sendToPeer(String name, String topic, Payload payload) {
    return onExecutor(messaging.send(Name.of(name), NAMED_PEER, topic, payload, TimeLimit.DEFAULT));
  }

  @Override
  public CompletableFuture<Member> sendToPeer(
      String name, String topic, Payload payload, Duration timeout) {
    return onExecutor(messaging.send(Name.of(name), NAMED_PEER, topic, payload, limit(timeout)));
  }

  @Override
  public CompletableFuture<Member> sendToRank(int rank, String topic, Payload payload) {
    return onExecutor(parts.ranks.send(rank, topic, payload, TimeLimit.DEFAULT));
  }

  @Override
  public CompletableFuture<Member> sendToRank(
      int rank, String topic, Payload payload, Duration timeout) {
    return onExecutor(parts.ranks.send(rank, topic, payload, limit(timeout)));
  }

  @Override
  public CompletableFuture<BroadcastResult> broadcast(
      String prefix, String topic, Payload payload) {
    return broadcast(ALL.withPrefix(prefix), topic, payload);
  }

  @Override
  public CompletableFuture<BroadcastResult> broadcast(
      String prefix, String topic, Payload payload, Duration timeout) {
    return broadcast(ALL.withPrefix(prefix), topic, payload, timeout);
  }

  @Override
  public CompletableFuture<BroadcastResult> broadcast(
      MemberFilter members, String topic, Payload payload) {
    return onExecutor(messaging.broadcast(members, topic, payload, TimeLimit.DEFAULT));
  }

  @Override
  public CompletableFuture<BroadcastResult> broadcast(
      MemberFilter members, String topic, Payload payload, Duration timeout) {
    return onExecutor(messaging.broadcast(members, topic, payload, limit(timeout)));
  }

  @Override
  public CompletableFuture<QueryResult> query(
      String prefix, String topic, Payload payload, Duration timeout) {
    return query(ALL.withPrefix(prefix), topic, payload, timeout);
  }

  @Override
  public CompletableFuture<QueryResult> query(
      MemberFilter members, String topic, Payload payload, Duration timeout) {
    return onExecutor(messaging.query(members, topic, payload, timeout));
  }

  @Override
  public Subscription onMessage(String topic, Consumer<? super Event.Message> listener) {
    return listeners.onMessage(topic, listener);
  }

  @Override
  public Subscription onMessage(
      String topic, Consumer<? super Event.Message> listener, LongConsumer onMissed) {
    return listeners.onMessage(topic, listener, onMissed);
  }

  @Override
  public Subscription onQuery(String topic, Function<? super Event.Query, Payload> responder) {
    return onQueryAsync(topic, query -> CompletableFuture.completedFuture(responder.apply(query)));
  }

  @Override
  public Subscription onQueryAsync(
      String topic, Function<? super Event.Query, ? extends CompletionStage<Payload>> responder) {
    MessagingService.checkTopic(topic);
    return listeners.onQuery(topic::equals, responder);
  }

  @Override
  public Subscription subscribe(Consumer<? super Event> listener) {
    return listeners.onChange(listener);
  }

  @Override
  public Optional<KeyRange> ownedRange() {
    return ApiValues.range(view.state().range());
  }

  @Override
  public CompletableFuture<Member> join(String hostPort) {
    return onExecutor(
        parts
            .resolver
            .once(Target.parse(hostPort, HostPort.PEER_PORT))
            .thenCompose(
                addresses ->
                    parts.calls.<PeerRef, Member>ask(
                        JoinRequests.TIMEOUT,
                        reply -> parts.core.discovery.joins().join(addresses, reply),
                        peer -> ApiValues.member(new Profile(peer, 0, Map.of())))));
  }

  @Override
  public CompletableFuture<Legality> check() {
    return onExecutor(parts.backend.crawl().thenApply(PeerInternals.Crawl::legality));
  }

  @Override
  public void corrupt(long seed) {
    var unused = parts.backend.scramble(seed);
  }

  @Override
  public CompletableFuture<LeaveResult> leave() {
    parts.lifecycle.noteLeaving();
    parts.calls.afterEarlierCalls(
        () -> {
          if (!parts.core.env().leaving()) {
            LOG.info("Leaving the cluster");
            parts.core.leave.start();
          }
        });
    return offProtocolThread(parts.lifecycle.left);
  }

  @Override
  public CompletableFuture<Void> termination() {
    return onExecutor(parts.lifecycle.terminated.copy());
  }

  @Override
  public void close() {
    var unused = leave();
    awaitTermination();
  }

  /** Stops without a word to anybody, as a crash would. */
  public void halt() {
    parts.lifecycle.halt();
    awaitTermination();
  }

  private void awaitTermination() {
    parts.lifecycle.terminated.exceptionally(alreadyLogged -> null).join();
  }
}

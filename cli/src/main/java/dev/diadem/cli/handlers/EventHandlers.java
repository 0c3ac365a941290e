package dev.diadem.cli.handlers;

import dev.diadem.DiademException;
import dev.diadem.Member;
import dev.diadem.Peer;
import dev.diadem.internal.http.PeerInternals;
import dev.diadem.internal.log.QueuedLog;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The handlers of one running peer. */
public final class EventHandlers {
  /** Even after the default leave timeout, this and the end of a script fit in Docker's 10 s. */
  private static final long LAST_RUNS_MILLIS = 700;

  private static final long ENDING_MILLIS = 2000;

  private final Peer peer;
  private final PeerInternals internals;
  private final ExecutorService threads =
      Executors.newCachedThreadPool(new DefaultThreadFactory("diadem-handler", true));
  private final Map<String, Handler> configured = new HashMap<>();

  /** Also those that a reload has removed, until they have finished. */
  private final Map<Handler, CompletableFuture<Void>> running = new ConcurrentHashMap<>();

  private volatile @Nullable Member self;

  public EventHandlers(Peer peer, PeerInternals internals, HandlerSettings settings) {
    this.peer = peer;
    this.internals = internals;

    apply(settings, ChangeTranslator.Start.WITH_PEER);
  }

  /** A command that stays keeps its queue. */
  public void update(HandlerSettings settings) {
    apply(settings, ChangeTranslator.Start.AT_RELOAD);
  }

  private synchronized void apply(HandlerSettings settings, ChangeTranslator.Start start) {
    // The new ones come first, so that no message finds neither.
    settings.filtersByCommand.forEach(
        (command, filters) ->
            configured
                .computeIfAbsent(command, unused -> start(command, filters, settings, start))
                .update(filters, settings.timeout));
    for (var each = configured.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<String, Handler> entry = each.next();
      if (!settings.filtersByCommand.containsKey(entry.getKey())) {
        entry.getValue().finishWith(List.of());
        each.remove();
      }
    }
  }

  private Handler start(
      String command,
      List<EventFilter> filters,
      HandlerSettings settings,
      ChangeTranslator.Start start) {
    var script = new Script(command, threads, internals::count);
    var handler = new Handler(script, filters, settings.timeout, internals, this::self, start);
    running.values().removeIf(CompletableFuture::isDone);
    running.put(handler, CompletableFuture.runAsync(handler, threads));
    return handler;
  }

  private Member self() {
    try {
      self = peer.self();
    } catch (DiademException stopped) {
      // The last runs get it as it was.
    }
    return Optional.ofNullable(self).orElseGet(peer::self);
  }

  /** For a peer that has left. Its scripts get the rest of the leave timeout. */
  public synchronized void finishAfterLeave() {
    for (Handler handler : configured.values()) {
      handler.finishWith(List.of(ScriptEvent.about(EventKind.MEMBER_LEAVE, List.of(self()))));
    }
    awaitAll(internals.leaveTimeLeft().toMillis() - LAST_RUNS_MILLIS);
  }

  /** Gives the scripts a moment to finish, and then ends them. */
  public synchronized void close() {
    running.keySet().forEach(handler -> handler.finishWith(List.of()));
    awaitAll(LAST_RUNS_MILLIS);
    running.keySet().forEach(handler -> handler.script().stop());
    awaitAll(ENDING_MILLIS);
    if (!running.isEmpty()) {
      QueuedLog.flush();
    }
  }

  private void awaitAll(long millis) {
    CompletableFuture.allOf(running.values().toArray(CompletableFuture<?>[]::new))
        .completeOnTimeout(null, millis, TimeUnit.MILLISECONDS)
        .join();
  }
}

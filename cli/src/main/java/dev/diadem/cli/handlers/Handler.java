package dev.diadem.cli.handlers;

import dev.diadem.Event;
import dev.diadem.Member;
import dev.diadem.Payload;
import dev.diadem.internal.http.PeerInternals;
import dev.diadem.internal.http.PeerInternals.EventReader;
import dev.diadem.internal.kernel.Delivery;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs one command for its events, one run at a time and in their order. It is an event reader with
 * a queue of its own, so a slow command holds up no other.
 */
final class Handler implements Runnable {
  /** Members whose events of one kind follow each other share a run, as they do under Serf. */
  private static final int MOST_LINES = 1024;

  private final Script script;
  private final PeerInternals peer;
  private final Supplier<Member> self;
  private final ChangeTranslator translator;
  private final Semaphore available = new Semaphore(0);
  private final EventReader reader;
  private final List<Member> batch = new ArrayList<>();
  private EventKind batchKind = EventKind.MEMBER_JOIN;
  private volatile List<EventFilter> filters;
  private volatile Duration timeout;

  /** Null while it takes new events. After that, those that come behind its queue. */
  private volatile @Nullable List<ScriptEvent> last;

  Handler(
      Script script,
      List<EventFilter> filters,
      Duration timeout,
      PeerInternals peer,
      Supplier<Member> self,
      ChangeTranslator.Start start) {
    this.script = script;
    this.filters = filters;
    this.timeout = timeout;
    this.peer = peer;
    this.self = self;
    this.translator = new ChangeTranslator(self.get().name(), start, System::nanoTime);
    this.reader = peer.openHandlerEvents(this::wants, unused -> available.release());
  }

  Script script() {
    return script;
  }

  void update(List<EventFilter> newFilters, Duration newTimeout) {
    filters = newFilters;
    timeout = newTimeout;
  }

  /** Takes no more events, and ends once it has handled those that wait and then these. */
  void finishWith(List<ScriptEvent> events) {
    if (last == null) {
      last = events;
      available.release();
    }
  }

  /** On the protocol thread. */
  private boolean wants(Event event) {
    if (event instanceof Event.Message message) {
      return listensTo(EventKind.USER, message.topic());
    }
    return event instanceof Event.Query query
        ? listensTo(EventKind.QUERY, query.topic())
        : last == null;
  }

  private boolean listensTo(EventKind kind, String topic) {
    return last == null && !topic.startsWith(Delivery.RESERVED) && matches(kind, topic) > 0;
  }

  private long matches(EventKind kind, String name) {
    return filters.stream().filter(filter -> filter.matches(kind, name)).count();
  }

  @Override
  public void run() {
    try (reader) {
      List<ScriptEvent> ending;
      do {
        var unused = available.tryAcquire(translator.untilReap(), TimeUnit.NANOSECONDS);
        ending = last;
        for (EventReader.Item item = reader.poll(); item != null; item = reader.poll()) {
          handle(item);
          translator.reap().forEach(this::add);
        }
        (ending == null ? translator.reap() : ending).forEach(this::add);
        runBatch();
      } while (ending == null);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** A send is confirmed as its run begins, so its sender does not wait for a long script. */
  private void handle(EventReader.Item item) {
    if (item.event() instanceof Event.Message message) {
      runBatch();
      item.taken().run();
      run(ScriptEvent.of(message));
    } else if (item.event() instanceof Event.Query query) {
      runBatch();
      peer.answer(query, run(ScriptEvent.of(query)));
    } else {
      // So that the peer's latest tags are known once it has stopped.
      var unused = self.get();
      translator.translate(item.event()).forEach(this::add);
    }
  }

  private void add(ScriptEvent change) {
    if (matches(change.kind(), "") == 0) {
      return;
    }
    if (change.kind() != batchKind || batch.size() >= MOST_LINES) {
      runBatch();
    }
    if (change.isMemberEvent()) {
      batchKind = change.kind();
      batch.addAll(change.members());
    } else {
      run(change);
    }
  }

  private void runBatch() {
    if (!batch.isEmpty()) {
      run(ScriptEvent.about(batchKind, List.copyOf(batch)));
      batch.clear();
    }
  }

  /** Returns the first output that is a reply, which an empty one is not. */
  private @Nullable Payload run(ScriptEvent event) {
    Payload reply = null;
    for (long runs = matches(event.kind(), event.name()); runs > 0; runs--) {
      Payload output =
          script.run(event.kind(), event.variables(self.get()), event.input(), timeout);
      if (reply == null && output != null && output.size() > 0) {
        reply = output;
      }
    }
    return reply;
  }
}

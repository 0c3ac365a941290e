package dev.diadem.internal.runtime.api;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.Event;
import dev.diadem.Member;
import dev.diadem.Subscription;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.http.PeerInternals.EventReader.Item;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.memory.HeapBudget;
import dev.diadem.internal.memory.SharedCharge;
import dev.diadem.internal.runtime.api.EventQueue.Overflow;
import dev.diadem.internal.runtime.net.UdpDriver;
import dev.diadem.proto.AppMessage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Logs the core's changes, and hands them and its deliveries to the readers that want them. */
final class EventHub {
  /** Besides handlers, and the peer's own reader of reserved topics. */
  static final int MAX_READERS = 64;

  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  /** What a queued change holds, and a message besides its payload. */
  private static final int CHANGE_BYTES = 1024;

  private static final int MESSAGE_BYTES = 384;

  /** A busy listener must not keep an application's executor from its other tasks for ever. */
  private static final int EVENTS_A_TASK = 4096;

  private final Core core;
  private final UdpDriver driver;
  private final HeapBudget budget;

  private final List<EventQueue> readers = new CopyOnWriteArrayList<>();

  private final List<EventQueue> handlers = new ArrayList<>();
  private final Confirmations confirmations;

  /** Of the readers that want the message at hand, those with room for it and those without. */
  private final List<EventQueue> takers = new ArrayList<>();

  private final List<EventQueue> full = new ArrayList<>();

  /** Whether a queue has been added to in this step. */
  private boolean added;

  EventHub(Core core, UdpDriver driver, HeapBudget budget) {
    this.core = core;
    this.driver = driver;
    this.confirmations = new Confirmations(driver, core.messaging.receiver::confirm);
    this.budget = budget;
  }

  /** Calls the listener with the events that it wants, one at a time. */
  Subscription listen(
      Predicate<Event> wants,
      Overflow overflow,
      Executor executor,
      Consumer<? super Event> listener) {
    return open(wants, overflow, queue -> executor.execute(() -> drain(queue, executor, listener)));
  }

  /** Likewise for a queue that is filled by somebody else, and takes no reader's place. */
  EventQueue feeding(Executor executor, Consumer<? super Event> listener) {
    return new EventQueue(
        budget,
        event -> false,
        Overflow.GAP,
        queue -> executor.execute(() -> drain(queue, executor, listener)),
        queue -> {});
  }

  EventQueue open(
      Predicate<Event> wants, Overflow overflow, Consumer<? super EventQueue> onAvailable) {
    var queue = new EventQueue(budget, wants, overflow, onAvailable, readers::remove);
    return driver.call(() -> register(queue));
  }

  /** Likewise for one of the daemon's handlers, which clients must not be able to crowd out. */
  EventQueue openForHandler(Predicate<Event> wants, Consumer<? super EventQueue> onAvailable) {
    var queue = new EventQueue(budget, wants, Overflow.GAP, onAvailable, readers::remove);
    return driver.call(
        () -> {
          handlers.retainAll(readers);
          handlers.add(queue);
          return register(queue);
        });
  }

  /** On the protocol thread, so that no change falls between the snapshot and the first event. */
  private EventQueue register(EventQueue queue) {
    if (!handlers.contains(queue)
        && readers.stream().filter(reader -> !handlers.contains(reader)).count() > MAX_READERS) {
      core.env().count(Count.READERS_REFUSED);
      throw new DiademException(
          Reason.BUSY, "a peer has at most " + MAX_READERS + " event readers; close one");
    }
    readers.add(queue);
    queue.addSnapshot(snapshot());
    added = true;
    return queue;
  }

  /** Lets the readers see the events of a step. */
  void flush() {
    confirmations.afterStep();
    if (added) {
      added = false;
      readers.forEach(EventQueue::flush);
    }
  }

  /** Feeds a listener until its queue is empty. */
  private void drain(EventQueue queue, Executor executor, Consumer<? super Event> listener) {
    for (int fed = 0; fed < EVENTS_A_TASK; fed++) {
      Item item = queue.poll();
      if (item == null) {
        confirmations.flush();
        return;
      }
      try {
        listener.accept(item.event());
      } catch (Throwable e) {
        // Whatever it was: if this loop ended, nothing would ever start it again.
        LOG.warn("A listener threw an exception", e);
      }
      if (item.taken() instanceof Confirmations.Confirmation confirmation) {
        confirmation.defer();
      }
    }
    executor.execute(() -> drain(queue, executor, listener));
  }

  long readersOf(Event event) {
    return readers.stream().filter(reader -> reader.wants(event)).count();
  }

  private int waitingMessages() {
    return readers.stream().mapToInt(EventQueue::waitingMessages).sum();
  }

  /** Waits until the readers have taken their messages, or for this long. */
  void awaitReaders(Duration longest) {
    long began = System.nanoTime();
    while (waitingMessages() > 0 && System.nanoTime() - began < longest.toNanos()) {
      LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
    }
  }

  /** No listener is called after this, though a call that has begun may finish. */
  void close() {
    int unread = waitingMessages();
    if (unread > 0) {
      LOG.warn("Stopped with {} messages that readers or listeners had not taken", unread);
      QueuedLog.flush();
    }
    readers.forEach(EventQueue::close);
  }

  private Event snapshot() {
    return new Event.Snapshot(
        ApiValues.members(core.members.alive()),
        ApiValues.range(core.ownership.range()),
        Optional.ofNullable(core.election.leader()).map(ApiValues::member));
  }

  Delivery.Reception deliver(Delivery delivery) {
    if (LOG.isDebugEnabled()) {
      LOG.debug(
          "Received from {} on the topic '{}'",
          Text.printable(delivery.sender().toString()),
          Text.printable(delivery.topic()));
    }
    Event event = ApiValues.event(delivery);
    long id = delivery.id();
    boolean sent = delivery.purpose() == AppMessage.Purpose.SEND;
    Item item = sent ? new Item(event, confirmations.expect(id)) : EventQueue.unacknowledged(event);
    var charge = new SharedCharge(budget, MESSAGE_BYTES + (long) delivery.payload().size());
    takers.clear();
    full.clear();
    boolean refused = false;
    for (EventQueue reader : readers) {
      if (reader.wants(event)) {
        boolean room = reader.hasRoomForMessage(charge);
        (room ? takers : full).add(reader);
        refused |= !room && !delivery.query() && reader.overflow() == Overflow.REFUSAL;
      }
    }
    if (takers.isEmpty() && full.isEmpty()) {
      return Delivery.Reception.NO_LISTENER;
    }
    refused |= takers.isEmpty();
    // A send that fails was delivered to nobody. Of anything else each gets what it can.
    if (!refused || !sent) {
      added = true;
      for (EventQueue reader : takers) {
        reader.addMessage(item, charge);
      }
      for (EventQueue reader : full) {
        miss(reader, delivery.topic());
      }
    }
    return refused ? Delivery.Reception.FULL : Delivery.Reception.QUEUED;
  }

  private void miss(EventQueue reader, String topic) {
    core.env()
        .warn(
            Count.EVENTS_MISSED,
            () ->
                "A reader or listener is too far behind, and misses messages of the topic '"
                    + Text.printable(topic)
                    + "'");
    if (reader.overflow() == Overflow.GAP && reader.miss(this::snapshot)) {
      core.env().count(Count.EVENT_GAPS);
    }
  }

  void publish(Change change) {
    if (change instanceof Change.Joined joined) {
      if (!joined.member().ref().equals(core.env().self())) {
        log("joined", joined.member());
      }
      add(new Event.Joined(ApiValues.member(joined.member())));
    } else if (change instanceof Change.Updated updated) {
      add(new Event.Updated(ApiValues.member(updated.member())));
    } else if (change instanceof Change.Departed departed) {
      Member member = ApiValues.member(departed.member(), departed.reason());
      if (departed.reason() == RemovalReason.LEFT) {
        log("left", departed.member());
      } else if (!departed.member().name().equals(core.env().name())) {
        // Our own name fails only as we move to another address, which has its own line.
        log("failed", departed.member());
      }
      add(
          departed.reason() == RemovalReason.LEFT
              ? new Event.Left(member)
              : new Event.Failed(member));
    } else if (change instanceof Change.RangeChanged owned) {
      LOG.debug("Key range: {}", Text.printable(Objects.toString(owned.range(), "none")));
      add(new Event.Ownership(ApiValues.range(owned.range())));
    } else if (change instanceof Change.LeaderChanged led) {
      LOG.info("Leader: {}", Text.printable(Objects.toString(led.leader(), "none")));
      add(new Event.Leader(Optional.ofNullable(led.leader()).map(ApiValues::member)));
    }
  }

  private void log(String what, Profile member) {
    LOG.info(
        "Member {}: {}; {} in all",
        what,
        Text.printable(member.toString()),
        core.members.alive().size());
  }

  private void add(Event event) {
    added = true;
    var charge = new SharedCharge(budget, CHANGE_BYTES);
    for (EventQueue reader : readers) {
      if (reader.wants(event) && !reader.addChange(event, charge, this::snapshot)) {
        core.env().count(Count.EVENT_GAPS);
      }
    }
  }
}

package dev.diadem.internal.runtime.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.internal.http.PeerInternals.EventReader.Item;
import dev.diadem.internal.http.PeerInternals.EventReader.Missed;
import dev.diadem.internal.memory.HeapBudget;
import dev.diadem.internal.memory.SharedCharge;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EventQueueTest {
  private static final Event SNAPSHOT =
      new Event.Snapshot(List.of(), Optional.empty(), Optional.empty());
  private static final Event CHANGE = new Event.Leader(Optional.empty());
  private static final Event MESSAGE = new Event.Message("", "a", Payload.EMPTY);

  private final HeapBudget budget = new HeapBudget(30 << 20);
  private final EventQueue queue = reader();

  private EventQueue reader() {
    return new EventQueue(budget, all -> true, EventQueue.Overflow.GAP, unused -> {}, unused -> {});
  }

  private List<Event> read() {
    queue.flush();
    return Stream.generate(queue::poll).takeWhile(Objects::nonNull).map(Item::event).toList();
  }

  private void addMessage(EventQueue reader, SharedCharge charge) {
    reader.addMessage(EventQueue.unacknowledged(MESSAGE), charge);
  }

  private int fill(EventQueue reader) {
    int count = 0;
    for (; reader.hasRoomForMessage(new SharedCharge(budget, 1 << 20)); count++) {
      addMessage(reader, new SharedCharge(budget, 1 << 20));
    }
    return count;
  }

  @Test
  void tooManyChangesBecomeAGapAndASnapshotAndCostNoMessage() {
    addMessage(queue, new SharedCharge(budget, 1));
    for (int i = 0; i <= EventQueue.MAX_CHANGES; i++) {
      queue.addChange(CHANGE, new SharedCharge(budget, 1), () -> SNAPSHOT);
    }

    assertThat(read()).containsExactly(MESSAGE, new Event.Gap(), SNAPSHOT);
    assertThat(budget.held()).isZero();
  }

  @Test
  void everyMissedMessageIsCountedInOneGapWhichOutlastsLostChanges() {
    queue.miss(() -> SNAPSHOT);
    addMessage(queue, new SharedCharge(budget, 1));
    queue.miss(() -> SNAPSHOT);
    assertThat(read()).containsExactly(new Missed(2), SNAPSHOT, MESSAGE);

    queue.miss(() -> SNAPSHOT);
    for (int i = 0; i < EventQueue.MAX_CHANGES; i++) {
      queue.addChange(CHANGE, new SharedCharge(budget, 1), () -> SNAPSHOT);
    }
    assertThat(read()).containsExactly(new Missed(1), SNAPSHOT);
  }

  @Test
  void nothingIsSeenBeforeItsStepHasEnded() {
    addMessage(queue, new SharedCharge(budget, 1));

    assertThat(queue.poll()).isNull();
    assertThat(read()).containsExactly(MESSAGE);
  }

  @Test
  void eachStalledReaderLeavesTwoThirdsAndGivesAllBackWhenItCloses() {
    EventQueue second = reader();

    assertThat(List.of(fill(queue), fill(second))).containsExactly(10, 6);

    queue.flush();
    assertThat(queue.poll()).isNotNull();
    assertThat(budget.held()).as("it is still working on that one").isEqualTo(16 << 20);
    queue.close();
    second.close();
    addMessage(queue, new SharedCharge(budget, 1));
    assertThat(budget.held()).isZero();
  }

  /** Backlogs leave 3.5 MiB, and a sender in this process may hold the payload twice meanwhile. */
  @Test
  void aReaderThatKeepsUpHasRoomForAMebibyteBesideItsSender() {
    budget.add(budget.free() - (7 << 19) + (2 << 20));

    assertThat(fill(queue)).isOne();
  }

  @Test
  void aMessageThatManyReadersHoldIsChargedOnce() {
    var charge = new SharedCharge(budget, 1000);
    EventQueue second = reader();
    addMessage(queue, charge);
    addMessage(second, charge);

    second.close();

    assertThat(budget.held()).isEqualTo(1000);
  }
}

package dev.diadem.internal.runtime.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.DiademException;
import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.internal.memory.HeapBudget;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Two listeners have one topic, and one of them blocks. */
class SlowListenersTest {
  private static final int BROADCASTS = 500;
  private static final Payload PAYLOAD = Payload.of(new byte[64 << 10]);

  @RegisterExtension final LocalPeers peers = new LocalPeers();
  private final CompletableFuture<Void> released = new CompletableFuture<>();
  private final AtomicLong healthy = new AtomicLong();
  private final AtomicLong stalled = new AtomicLong();
  private RunningPeer peer;

  @BeforeEach
  void start() {
    peer = peers.start("a");
    var unused = peer.onMessage("t", message -> healthy.incrementAndGet());
  }

  @AfterEach
  void release() {
    released.complete(null);
  }

  private void block(Event.Message message) {
    released.join();
    stalled.incrementAndGet();
  }

  private long completeBroadcasts() {
    long complete = 0;
    for (int i = 1; i <= BROADCASTS; i++) {
      complete += peer.broadcast("", "t", PAYLOAD).join().complete() ? 1 : 0;
      if (i % 100 == 0) {
        int sent = i;
        await().until(() -> healthy.get() == sent);
      }
    }
    return complete;
  }

  @Test
  void oneThatCannotBeToldMissesNothingThatSucceeded() {
    var unused = peer.onMessage("t", this::block);

    long complete = completeBroadcasts();

    assertThat(complete).isBetween(1L, BROADCASTS - 1L);
    assertThat(peer.send("a", "t", PAYLOAD).handle((owner, error) -> error.getCause()).join())
        .isInstanceOfSatisfying(
            DiademException.class,
            e -> assertThat(e.reason()).isEqualTo(DiademException.Reason.BUSY));
    released.complete(null);
    await().until(() -> stalled.get() == complete);
    assertThat(healthy).as("the refused send went to nobody").hasValue(BROADCASTS);
  }

  @Test
  void aLeaverLetsEachFinishWhatItHasQueued() {
    var unused =
        peer.onMessage(
            "t",
            message -> {
              new CompletableFuture<>().completeOnTimeout(0, 100, TimeUnit.MILLISECONDS).join();
              stalled.incrementAndGet();
            });
    for (int i = 0; i < 20; i++) {
      peer.send("a", "t", PAYLOAD).join();
      peer.broadcast("", "t", PAYLOAD).join();
    }

    peer.close();

    assertThat(stalled).hasValue(40);
  }

  @Test
  void onASmallBudgetOtherTopicsStillCarryAMebibyteBetweenPeersThatShareIt() {
    RunningPeer other = peers.start("b", peer);
    LocalPeers.awaitLegal(other, 2);
    var unused = peer.onMessage("stalled", this::block);
    HeapBudget budget = HeapBudget.OF_PROCESS;
    long taken = budget.free() - (8 << 20);
    budget.add(taken);
    try {
      for (int i = 0; i < 100; i++) {
        var unusedSend = other.send("a", "stalled", PAYLOAD);
        other.lookup("a").join();
      }

      for (int i = 1; i <= 5; i++) {
        other.send("a", "t", Payload.of(new byte[Payload.MAX_BYTES])).join();
        long sent = i;
        await().until(() -> healthy.get() == sent);
      }
    } finally {
      budget.add(-taken);
    }
  }

  @Test
  void oneThatAsksToBeToldHoldsUpNobodyAndLearnsHowManyItMissed() {
    var missed = new AtomicLong();
    var unused = peer.onMessage("t", this::block, missed::addAndGet);

    assertThat(completeBroadcasts()).isEqualTo(BROADCASTS);
    assertThat(peer.send("a", "t", PAYLOAD).join().name()).isEqualTo("a");

    released.complete(null);
    await().until(() -> stalled.get() + missed.get() == BROADCASTS + 1);
    assertThat(missed).hasPositiveValue();
  }
}

package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.diadem.DiademException;
import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.memory.HeapBudget;
import dev.diadem.internal.runtime.net.UdpDriver;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.slf4j.LoggerFactory;

/** The protocol thread waits for nothing, and a peer that has lost it says so. */
class ProtocolThreadTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();
  private final CompletableFuture<Void> released = new CompletableFuture<>();
  private final AtomicReference<Runnable> nextStep = new AtomicReference<>(() -> {});

  record State(int value) {}

  private final LocalAlgorithm<State> algorithm =
      new LocalAlgorithm<>() {
        @Override
        public String name() {
          return "probe";
        }

        @Override
        public Codec<State> codec() {
          return Codec.ofRecord(State.class);
        }

        @Override
        public State initial(String self) {
          return new State(0);
        }

        @Override
        public State step(Neighborhood<State> view) {
          nextStep.getAndSet(() -> {}).run();
          return new State(1 - view.state().value());
        }
      };

  private RunningPeer startWithAlgorithm() {
    return peers.start(LocalPeers.builder("a").algorithm(algorithm));
  }

  /** Returns the protocol thread once it is stuck in a step. */
  private Thread hang() {
    var hanging = new CompletableFuture<Thread>();
    nextStep.set(
        () -> {
          hanging.complete(Thread.currentThread());
          released.join();
        });
    return hanging.join();
  }

  @AfterEach
  void release() {
    released.complete(null);
  }

  @Test
  @Timeout(30)
  void aLogThatIsStuckCostsLinesAndNothingElse() {
    List<String> lines = new CopyOnWriteArrayList<>();
    var appender =
        new AppenderBase<ILoggingEvent>() {
          @Override
          protected void append(ILoggingEvent entry) {
            released.join();
            lines.add(entry.getFormattedMessage());
          }
        };
    var registry = new SimpleMeterRegistry();
    RunningPeer a = peers.start(LocalPeers.builder("a").meterRegistry(registry));
    var unused = a.onMessage("t", message -> {});
    var log = (Logger) LoggerFactory.getLogger("dev.diadem.Peer");
    appender.start();
    log.addAppender(appender);
    log.setAdditive(false);
    log.setLevel(Level.DEBUG);
    try {
      // Or a peer that does wait could never be stopped.
      released.completeOnTimeout(null, 25, TimeUnit.SECONDS);
      Peer b = peers.start("b", a);
      LocalPeers.awaitLegal(b, 2);
      Stream.generate(() -> a.send("a", "t", Payload.of("x")))
          .limit(QueuedLog.MAX_LINES + 1)
          .forEach(CompletableFuture::join);
      assertThat(released).isNotDone();

      released.complete(null);
      await().until(() -> lines.stream().anyMatch(line -> line.contains("lines were dropped")));
      assertThat(registry.get("diadem.log.dropped").functionCounter().count()).isPositive();
    } finally {
      log.setLevel(null);
      log.setAdditive(true);
      log.detachAppender(appender);
    }
  }

  @Test
  @Timeout(30)
  void aGetterAnswersInsideAStep() {
    RunningPeer a = startWithAlgorithm();
    var seen = new CompletableFuture<String>();

    nextStep.set(() -> seen.complete(a.self().name() + a.members().size()));

    assertThat(seen).succeedsWithin(ofSeconds(10)).isEqualTo("a1");
  }

  @Test
  @Timeout(30)
  void noGetterOrGaugeWaitsForAStep() {
    var registry = new SimpleMeterRegistry();
    RunningPeer a =
        peers.start(LocalPeers.builder("a").algorithm(algorithm).meterRegistry(registry));
    hang();

    assertThat(a.members()).containsExactly(a.self()).isEqualTo(a.place("k", 1, ""));
    assertThat(a.leader()).contains(a.self());
    assertThat(a.ownedRange()).isPresent();
    assertThat(List.of(a.neighbors(), a.departedMembers(), a.paths())).allMatch(List::isEmpty);
    assertThat(a.stateOf(algorithm).value()).isBetween(0, 1);
    assertThat(a.algorithm("probe").stable()).isFalse();
    assertThat(registry.get("diadem.members").gauge().value()).isOne();
    assertThat(a.isReady()).isTrue();
    var unused = a.leave();
    assertThat(a.isReady()).isFalse();
    released.complete(null);
  }

  @Test
  @Timeout(30)
  void gettersShowTheCallersChangesAndWhatAListenerHasBeenTold() {
    RunningPeer a = peers.start("a");
    List<Boolean> agreed = new CopyOnWriteArrayList<>();
    var unused =
        a.subscribe(
            event -> {
              if (event instanceof Event.Joined joined) {
                agreed.add(a.members().contains(joined.member()));
              }
            });

    for (int i = 0; i < 1000; i++) {
      Map<String, String> tags = Map.of("n", Integer.toString(i));
      a.setTags(tags);
      assertThat(List.of(a.self(), a.members().get(0), a.leader().orElseThrow()))
          .allMatch(member -> member.tags().equals(tags));
    }
    for (int i = 0; i < 3; i++) {
      RunningPeer joiner = peers.start("b" + i, a);
      assertThat(joiner.ready().thenApply(ready -> joiner.ownedRange()).join()).isPresent();
    }

    await().until(() -> agreed.size() == 3);
    assertThat(agreed).containsOnly(true);
  }

  @Test
  @Timeout(30)
  void callsThatWaitForTheThreadAreBoundedAndGiveTheirMemoryBack() {
    RunningPeer a = startWithAlgorithm();
    HeapBudget budget = HeapBudget.OF_PROCESS;
    long taken = budget.free() - (30 << 20);
    Payload large = Payload.of(new byte[Payload.MAX_BYTES]);
    hang();
    budget.add(taken);
    try {
      var calls = Stream.generate(() -> a.broadcast("", "t", large)).limit(100).toList();

      assertThat(calls.stream().filter(call -> !call.isDone())).hasSize(9);
      assertThat(calls.get(99).handle((result, error) -> error.getCause()).join())
          .hasMessageContaining("no memory");
      released.complete(null);
      await().until(() -> budget.free() >= 30 << 20);
    } finally {
      budget.add(-taken);
    }
  }

  @Test
  @Timeout(30)
  void anErrorOnTheProtocolThreadEndsThePeer() {
    RunningPeer a = peers.start("a");
    var driver = (UdpDriver) a.read(core -> core.env().host());

    driver.execute(
        () -> {
          throw new OutOfMemoryError("made up");
        });

    assertThat(a.termination())
        .failsWithin(ofSeconds(10))
        .withThrowableThat()
        .withMessageContaining("OutOfMemoryError");
    assertThatThrownBy(a::members).isInstanceOf(DiademException.class);
  }

  @Test
  @Timeout(30)
  void soDoesOneInACallThatIsWaitedFor() {
    RunningPeer a = peers.start("a");

    assertThatThrownBy(() -> a.read(core -> new long[Integer.MAX_VALUE]))
        .isInstanceOf(DiademException.class);

    assertThat(a.termination()).failsWithin(ofSeconds(10));
  }

  @Tag("slow")
  @Test
  @Timeout(60)
  void aProtocolThreadThatHangsEndsThePeerAndFreesItsCallers() {
    RunningPeer a = startWithAlgorithm();

    assertThat(hang().isDaemon()).as("it lets the JVM exit").isTrue();

    assertThatThrownBy(() -> a.setTags(Map.of())).isInstanceOf(DiademException.class);
    assertThat(a.termination())
        .failsWithin(ofSeconds(20))
        .withThrowableThat()
        .withMessageContaining("hangs");
  }
}

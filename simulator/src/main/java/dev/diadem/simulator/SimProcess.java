package dev.diadem.simulator;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Host;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.wire.Envelope;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One simulated process: its clock, its socket, and whether it runs. It drives one core. */
public abstract class SimProcess implements Host {
  /** What a socket buffers for a paused process. */
  private static final int RECEIVE_BUFFER = 256;

  /** A step takes no time, so a core that always asks for another at once would stop the clock. */
  private static final int MOST_SPINS = 100_000;

  private enum State {
    RUNNING,
    KILLED,
    CRASHED
  }

  private final Scheduler.Agenda agenda;
  private final Network network;
  private final Envelope envelope;
  private final Address address;

  private final Deque<Runnable> backlog = new ArrayDeque<>();
  private final Map<Count, String> warnings = new EnumMap<>(Count.class);
  private State state = State.RUNNING;
  private long pausedUntil;
  private long lastTimer;
  private int spins;
  private long memoryLimit = Host.super.memoryLimit();

  /** The clock has run at this rate since a time at which it showed {@code clockThen}. */
  private double clockRate = 1;

  private long rateSince;
  private long clockThen;
  private long booked = Long.MAX_VALUE;

  protected SimProcess(Network network, Envelope envelope, Address address) {
    this.agenda = network.agendaOf(address);
    this.network = network;
    this.envelope = envelope;
    this.address = address;
    this.rateSince = agenda.now();
  }

  public abstract Protocol protocol();

  public final Address address() {
    return address;
  }

  public final boolean running() {
    return state == State.RUNNING;
  }

  final boolean portClosed() {
    return state == State.KILLED;
  }

  /** Ends the process. Its host stays up and reports the closed port. */
  public final void kill() {
    state = State.KILLED;
  }

  /** Takes the whole host away, so that nothing answers at all. */
  public final void crash() {
    state = State.CRASHED;
  }

  /** Freezes the process while its clock runs on. */
  public final void pause(Duration duration) {
    pausedUntil = Math.max(pausedUntil, agenda.now() + duration.toNanos());
    agenda.at(
        pausedUntil,
        () -> {
          for (int waiting = backlog.size(); waiting > 0; waiting--) {
            run(backlog.remove());
          }
          run(() -> {});
        });
  }

  public final boolean paused() {
    return agenda.now() < pausedUntil;
  }

  /** From now on its clock runs this many times as fast as true time. */
  public final void setClockRate(double rate) {
    clockThen = clock();
    rateSince = agenda.now();
    clockRate = rate;
  }

  public final long clock() {
    return clockThen + (long) ((double) (agenda.now() - rateSince) * clockRate);
  }

  /** The true time by which the clock has reached a reading. */
  private long timeAt(long reading) {
    return rateSince
        + (long) Math.ceil((double) (reading - clockThen) / clockRate)
        + (clockRate == 1 ? 0 : 1);
  }

  public final void setMemoryLimit(long bytes) {
    memoryLimit = bytes;
  }

  @Override
  public final long memoryLimit() {
    return memoryLimit;
  }

  /** The first warning of each kind that an operator would have read. */
  public final Map<Count, String> warnings() {
    return warnings;
  }

  /** Puts a datagram that nobody sent into a channel toward this process. */
  public final void inject(Address from, byte[] body) {
    agenda.exclusively(() -> network.send(from, address, envelope.seal(body), null));
  }

  final void arrive(byte[] datagram) {
    run(
        () -> {
          ByteString body =
              envelope.open(datagram, (kind, reason) -> protocol().env().warn(kind, () -> reason));
          if (body != null) {
            protocol().receive(body);
          }
        });
  }

  /** Gives the core an input and then a step, as soon as the process is able to. */
  public final void run(Runnable input) {
    if (!running()) {
      return;
    }
    if (paused()) {
      if (backlog.size() < RECEIVE_BUFFER) {
        backlog.add(input);
      }
      return;
    }
    protocol().env().setTime(clock());
    input.run();
    long wake = timeAt(protocol().step());
    if (wake < booked || booked <= agenda.now()) {
      booked = wake;
      agenda.at(wake, () -> onTimer(wake));
    }
  }

  /** Gives the core an input later. */
  public final void runAfter(long delay, Runnable input) {
    agenda.at(agenda.now() + delay, () -> run(input));
  }

  private void onTimer(long wake) {
    if (booked == wake) {
      spins = agenda.now() == lastTimer ? spins + 1 : 0;
      lastTimer = agenda.now();
      if (spins > MOST_SPINS) {
        throw new IllegalStateException("the core at " + address + " never sleeps");
      }
      run(() -> {});
    }
  }

  @Override
  public final void send(Address to, byte[] datagram) {
    transmit(to, datagram, null);
  }

  @Override
  public final void probePort(Address to, byte[] datagram) {
    transmit(to, datagram, () -> run(() -> protocol().refused(to)));
  }

  @Override
  public final int envelopeBytes() {
    return envelope.overhead();
  }

  private void transmit(Address to, byte[] body, @Nullable Runnable onRefused) {
    byte[] datagram = envelope.seal(body);
    protocol().env().count(Count.DATAGRAMS_SENT);
    protocol().env().count(Count.BYTES_SENT, datagram.length);
    agenda.exclusively(() -> network.send(address, to, datagram, onRefused));
  }

  @Override
  public final void warn(Count kind, Supplier<String> text) {
    warnings.computeIfAbsent(kind, unused -> text.get());
  }
}

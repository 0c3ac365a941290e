package dev.diadem.simulator;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.wire.Envelope;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Carries datagrams between simulated processes, with faults. */
public final class Network {
  private record Channel(Address from, Address to) {}

  /** An address. A process that restarts there gets what was on its way. */
  private final class Socket {
    final Scheduler.Agenda agenda = scheduler.newAgenda();
    @Nullable SimProcess process;
  }

  /** What happens to datagrams from one address to another. */
  public interface Conditions {
    Faults between(Address from, Address to);

    /** For how much longer than its usual delay the next datagram is held up, in nanoseconds. */
    default long holdUp(Address from, Address to) {
      return 0;
    }
  }

  /** Sees every datagram that is sent. */
  public interface Tap {
    void sent(Address from, Address to, byte[] datagram);
  }

  private final Scheduler scheduler;
  private final RandomGenerator random;

  private final Map<Address, Socket> sockets = new HashMap<>();
  private final Map<Channel, Integer> inFlight = new HashMap<>();
  private Faults faults = Faults.NONE;
  private final PairLimits limits = new PairLimits();
  private Conditions conditions = (from, to) -> faults;
  private BiPredicate<Address, Address> blocked = (from, to) -> false;
  private Tap tap = (from, to, datagram) -> {};
  private long datagrams;
  private long bytes;
  private long trace;
  private long serviceTime;
  private long longestWait;
  private long busyUntil;

  Network(Scheduler scheduler, RandomGenerator random) {
    this.scheduler = scheduler;
    this.random = random;
    setFaults(Faults.NONE);
  }

  public Faults faults() {
    return faults;
  }

  public void setFaults(Faults value) {
    faults = value;
    scheduler.setShortestDelay(value.delay().toNanos() / 2);
  }

  /** Gives each pair its own faults. No delay may be shorter than that of {@link #faults}. */
  public void setConditions(Conditions value) {
    conditions = value;
  }

  public PairLimits limits() {
    return limits;
  }

  /** Drops every datagram for which the rule holds. It is asked for each direction by itself. */
  public void block(BiPredicate<Address, Address> rule) {
    blocked = rule;
  }

  /**
   * Makes all datagrams share one queue, as peers on an overloaded host do. Those that would wait
   * longer than the buffer allows are lost.
   */
  public void limitRate(int perSecond, Duration buffer) {
    serviceTime = Env.SECOND / perSecond;
    longestWait = buffer.toNanos();
  }

  public void tap(Tap value) {
    tap = value;
  }

  public void heal() {
    blocked = (from, to) -> false;
  }

  public long datagrams() {
    return datagrams;
  }

  /** UDP payload only. */
  public long bytes() {
    return bytes;
  }

  /** A hash of every datagram sent so far, with its time and its ends. */
  public long trace() {
    return trace;
  }

  private Socket socket(Address address) {
    return sockets.computeIfAbsent(address, unused -> new Socket());
  }

  Scheduler.Agenda agendaOf(Address address) {
    return socket(address).agenda;
  }

  public void attach(SimProcess process) {
    socket(process.address()).process = process;
  }

  /**
   * Sends a datagram.
   *
   * @param onRefused runs a round trip later if the host is up and the port is closed
   */
  public void send(Address from, Address to, byte[] datagram, @Nullable Runnable onRefused) {
    if (datagram.length > Envelope.MAX_DATAGRAM_BYTES) {
      throw new IllegalStateException("a datagram of " + datagram.length + " bytes");
    }
    tap.sent(from, to, datagram);
    datagrams++;
    bytes += datagram.length;
    trace = Digests.mix(trace + scheduler.now(), Digests.mix(checksumOf(datagram), to.hashCode()));
    if (onRefused != null && limits.cutOf(from, to) == PairLimits.Cut.REJECT) {
      agendaOf(from).at(scheduler.now() + faults.delay().toNanos(), onRefused);
    }
    Socket socket = socket(to);
    for (int copies = chance(conditions.between(from, to).duplication()) ? 2 : 1;
        copies > 0;
        copies--) {
      carry(
          new Channel(from, to),
          datagram.length,
          socket.agenda,
          () -> arrive(from, socket, datagram, onRefused));
    }
  }

  /** Its last bytes depend on all the others. */
  private static long checksumOf(byte[] datagram) {
    long tail = datagram.length;
    for (int i = Math.max(0, datagram.length - Integer.BYTES); i < datagram.length; i++) {
      tail = (tail << Byte.SIZE) | Byte.toUnsignedInt(datagram[i]);
    }
    return tail;
  }

  private void carry(Channel channel, int size, Scheduler.Agenda recipient, Runnable arrival) {
    Faults path = conditions.between(channel.from, channel.to);
    long start = serviceTime == 0 ? scheduler.now() : Math.max(busyUntil, scheduler.now());
    if (blocked.test(channel.from, channel.to)
        || chance(path.loss())
        || start - scheduler.now() > longestWait) {
      return;
    }
    busyUntil = start + serviceTime;
    long departure = limits.departure(channel.from, channel.to, size, start);
    if (departure < 0) {
      return;
    }
    long longest = path.delay().toNanos() * (chance(path.stragglers()) ? 20 : 1);
    long due =
        departure
            + random.nextLong(path.delay().toNanos() / 2, longest + 1)
            + conditions.holdUp(channel.from, channel.to);

    if (path.capacity() == 0) {
      recipient.at(due, arrival);
    } else if (inFlight.getOrDefault(channel, 0) < path.capacity()) {
      inFlight.merge(channel, 1, Integer::sum);
      recipient.at(
          due,
          () -> {
            recipient.exclusively(
                () ->
                    inFlight.computeIfPresent(
                        channel, (unused, count) -> count == 1 ? null : count - 1));
            arrival.run();
          });
    }
  }

  private void arrive(Address from, Socket socket, byte[] datagram, @Nullable Runnable onRefused) {
    SimProcess process = socket.process;
    if (process != null && process.running()) {
      process.arrive(datagram);
    } else if (process != null && process.portClosed() && onRefused != null) {
      socket.agenda.exclusively(
          () -> carry(new Channel(process.address(), from), 0, agendaOf(from), onRefused));
    }
  }

  private boolean chance(double share) {
    return share > 0 && random.nextDouble() < share;
  }
}

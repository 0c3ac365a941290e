package dev.diadem.simulator;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.liveness.Proofs;
import dev.diadem.internal.wire.Envelope;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Carries datagrams between simulated processes, with faults. */
public final class Network {
  private record Channel(Address from, Address to) {}

  /** Sees every datagram that is sent. */
  public interface Tap {
    void sent(Address from, Address to, byte[] datagram);
  }

  private final Scheduler scheduler;
  private final RandomGenerator random;
  private final Map<Address, Machine> machines = new HashMap<>();
  private final Map<Channel, Integer> inFlight = new HashMap<>();
  private Faults faults = Faults.NONE;
  private BiPredicate<Address, Address> blocked = (from, to) -> false;
  private Tap tap = (from, to, datagram) -> {};
  private long datagrams;
  private long bytes;
  private long trace;

  Network(Scheduler scheduler, RandomGenerator random) {
    this.scheduler = scheduler;
    this.random = random;
  }

  public Faults faults() {
    return faults;
  }

  public void setFaults(Faults value) {
    faults = value;
  }

  /** Drops every datagram for which the rule holds. It is asked for each direction by itself. */
  public void block(BiPredicate<Address, Address> rule) {
    blocked = rule;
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

  void attach(Machine machine) {
    machines.put(machine.address(), machine);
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
    trace = Digests.mix(trace + scheduler.now(), Arrays.hashCode(datagram) + Proofs.subject(to));
    for (int copies = chance(faults.duplication()) ? 2 : 1; copies > 0; copies--) {
      carry(new Channel(from, to), () -> arrive(from, to, datagram, onRefused));
    }
  }

  private void carry(Channel channel, Runnable arrival) {
    if (blocked.test(channel.from, channel.to) || chance(faults.loss())) {
      return;
    }
    long longest = faults.delay().toNanos() * (chance(faults.stragglers()) ? 20 : 1);
    long due = scheduler.now() + random.nextLong(faults.delay().toNanos() / 2, longest + 1);
    if (faults.capacity() == 0) {
      scheduler.at(due, arrival);
    } else if (inFlight.getOrDefault(channel, 0) < faults.capacity()) {
      inFlight.merge(channel, 1, Integer::sum);
      scheduler.at(
          due,
          () -> {
            inFlight.computeIfPresent(channel, (unused, count) -> count == 1 ? null : count - 1);
            arrival.run();
          });
    }
  }

  private void arrive(Address from, Address to, byte[] datagram, @Nullable Runnable onRefused) {
    Machine machine = machines.get(to);
    if (machine != null && machine.running()) {
      machine.arrive(datagram);
    } else if (machine != null && machine.portClosed() && onRefused != null) {
      carry(new Channel(to, from), onRefused);
    }
  }

  private boolean chance(double share) {
    return share > 0 && random.nextDouble() < share;
  }
}

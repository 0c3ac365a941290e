package dev.diadem.internal.kernel;

import dev.diadem.internal.identity.Address;
import java.util.function.Supplier;

/** The whole outside world, as the core sees it. No method may block or call back in. */
public interface Host {
  /** Sends an encoded {@code Datagram}, which the host wraps in its envelope. */
  void send(Address to, byte[] datagram);

  /** Sends likewise, and tells the core later if the port turns out to be closed. */
  void probePort(Address to, byte[] datagram);

  /** The bytes that the envelope adds to each datagram. */
  int envelopeBytes();

  /** The size of the {@link MemoryBudget}. */
  default long memoryLimit() {
    return 256 << 20;
  }

  /** How much of it is held outside this core. */
  default long memoryHeldElsewhere() {
    return 0;
  }

  void publish(Change change);

  default Delivery.Reception deliver(Delivery delivery) {
    return Delivery.Reception.NO_LISTENER;
  }

  /** Something that an operator should hear of. The host limits the rate for each count. */
  void warn(Count kind, Supplier<String> text);
}

package dev.diadem.internal.kernel;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Address;

/**
 * A protocol as its driver sees it. The driver sets the time on {@link #env}, hands in datagrams
 * and commands, and then calls {@link #step}.
 */
public interface Protocol {
  Env env();

  /** Takes the body of a datagram whose envelope was in order. */
  void receive(ByteString body);

  /** Takes the news that a port probe of this address found the port closed. */
  default void refused(Address address) {}

  /** Advertises another address from now on. */
  default void moveTo(Address address) {
    env().moveTo(address);
  }

  /** Runs due timers, sends what is waiting, and returns the time of the next step. */
  long step();
}

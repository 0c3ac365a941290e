package dev.diadem.internal.runtime.net;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.runtime.config.AddressChoice;
import dev.diadem.internal.runtime.config.Endpoint;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The address that a process tells others. With a wildcard bind it follows the host's interfaces
 * and routes.
 */
public final class AdvertisedAddress {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  private final UdpDriver driver;
  private final @Nullable AddressChoice choice;
  private volatile Address address;

  AdvertisedAddress(Endpoint endpoint, UdpDriver driver, List<Address> targets) {
    InetSocketAddress bound = driver.localAddress();
    this.driver = driver;
    this.choice = endpoint.choice(bound);
    this.address =
        choice == null
            ? endpoint.advertised(bound)
            : new Address(
                choice.update(new AddressChoice.Needs(targets, List.of())), bound.getPort());
  }

  public Address get() {
    return address;
  }

  boolean isFixed() {
    return choice == null;
  }

  /**
   * Looks again, and tells the core of a change. It may block for a moment, so it is not for the
   * protocol thread.
   */
  public synchronized void update(Supplier<AddressChoice.Needs> needs) {
    if (choice == null) {
      return;
    }
    var next = new Address(choice.update(needs.get()), address.port());
    if (next.ip().equals(AddressChoice.NONE)) {
      driver.report(Count.ADDRESS_ERRORS, choice.whyNone());
    }
    if (!next.equals(address)) {
      LOG.info("Advertising {} from now on, in place of {}", next, address);
      address = next;
      driver.moveTo(next);
    }
  }
}

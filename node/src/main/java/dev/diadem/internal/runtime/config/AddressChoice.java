package dev.diadem.internal.runtime.config;

import dev.diadem.internal.identity.Address;
import java.net.InetAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Which address a process with a wildcard bind advertises, as interfaces and routes come and go. To
 * its cluster each change is a restart, so an address is kept while it works.
 */
public final class AddressChoice {
  /** Stands for an address that has yet to appear. Nothing is sent from it. */
  public static final InetAddress NONE = Address.of(new byte[4], 1).ip();

  private static final int MOST_TARGETS = 16;

  /** A peer that is alone for this many checks tries the address that routes to another seed. */
  private static final int CHECKS_FOR_EACH = 3;

  /**
   * Whom the process has to reach.
   *
   * @param targets seeds and services first, and then the peers that it knows
   * @param linked it has a neighbour, so its address has worked
   */
  public record Needs(List<Address> targets, boolean linked) {
    public static final Needs NOBODY = new Needs(List.of(), false);
  }

  private final @Nullable InterfaceFilter filter;
  private InetAddress current = NONE;

  /**
   * While the route to this target starts at the current address, nothing else needs looking at.
   */
  private @Nullable Address witness;

  private int checksAlone;

  AddressChoice(@Nullable InterfaceFilter filter) {
    this.filter = filter;
  }

  /** The address to advertise from now on. */
  public synchronized InetAddress update(Supplier<Needs> source) {
    if (witness != null && current.equals(LocalHost.sourceFor(witness))) {
      return current;
    }
    Needs needs = source.get();
    List<InetAddress> own = LocalHost.addresses(filter);
    List<Address> elsewhere =
        needs.targets.stream()
            .filter(target -> !target.ip().isLoopbackAddress())
            .limit(MOST_TARGETS)
            .toList();
    var routes = new LinkedHashMap<InetAddress, Address>();
    for (Address target : elsewhere) {
      InetAddress from = LocalHost.sourceFor(target);
      if (from != null && !from.isLoopbackAddress() && (filter == null || own.contains(from))) {
        routes.putIfAbsent(from, target);
      }
    }
    checksAlone = needs.linked ? 0 : checksAlone + 1;
    if (!(needs.linked && own.contains(current))) {
      current =
          routes.isEmpty() ? withoutRoute(own, elsewhere) : among(List.copyOf(routes.keySet()));
    }
    witness = needs.linked ? routes.get(current) : null;
    return current;
  }

  private InetAddress among(List<InetAddress> routed) {
    int index = routed.indexOf(current);
    return index < 0 || checksAlone % CHECKS_FOR_EACH == 0
        ? routed.get((index + 1) % routed.size())
        : current;
  }

  /** A cable that is out for a moment must not move the peer to another interface. */
  private InetAddress withoutRoute(List<InetAddress> own, List<Address> elsewhere) {
    boolean real = !current.equals(NONE) && !current.isLoopbackAddress();
    if (own.contains(current)
        || (real && (own.isEmpty() || (filter == null && !elsewhere.isEmpty())))) {
      return current;
    }
    if (!own.isEmpty()) {
      return own.get(0);
    }
    return filter == null && elsewhere.isEmpty() ? InetAddress.getLoopbackAddress() : NONE;
  }

  /** For the log, while there is none. */
  public String whyNone() {
    return (filter == null
            ? "This host has no address but loopback, and its seeds are elsewhere"
            : "No address of this host matches --interface " + filter.text())
        + ". Nothing is sent until one appears";
  }
}

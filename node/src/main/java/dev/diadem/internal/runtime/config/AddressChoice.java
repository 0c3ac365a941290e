package dev.diadem.internal.runtime.config;

import dev.diadem.internal.identity.Address;
import io.netty.util.NetUtil;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which address a process with a wildcard bind advertises, as interfaces and routes come and go. To
 * its cluster each change is a restart, so an address is kept while it works.
 */
public final class AddressChoice {
  /** Stands for an address that has yet to appear. Nothing is sent from it. */
  public static final InetAddress NONE = Address.of(new byte[4], 1).ip();

  /**
   * Reserved for documentation, so only a default route leads there. It is looked up, and nothing
   * is sent.
   */
  private static final List<Address> ANYWHERE =
      Stream.of("192.0.2.1", "2001:db8::1")
          .map(ip -> Address.of(NetUtil.createByteArrayFromIpAddressString(ip), 9))
          .toList();

  private static final int MOST_TARGETS = 16;

  /** A peer that is alone for this many checks tries the address that routes to another seed. */
  private static final int CHECKS_FOR_EACH = 15;

  /**
   * Whom the process has to reach.
   *
   * @param targets seeds and services first, and then the peers that it knows
   * @param neighbors if one is on another host, the address has worked
   */
  public record Needs(List<Address> targets, List<Address> neighbors) {
    public static final Needs NOBODY = new Needs(List.of(), List.of());
  }

  private final @Nullable InterfaceFilter filter;
  private InetAddress current = NONE;

  /**
   * While this neighbour stays, and the route to it starts at the current address, nothing else
   * needs looking at.
   */
  private @Nullable Address witness;

  private int checksAlone;

  AddressChoice(@Nullable InterfaceFilter filter) {
    this.filter = filter;
  }

  /** The address to advertise from now on. */
  public synchronized InetAddress update(Needs needs) {
    if (witness != null
        && needs.neighbors.contains(witness)
        && current.equals(LocalHost.sourceFor(witness))) {
      return current;
    }
    List<InetAddress> own = LocalHost.addresses(filter);
    List<InetAddress> local = filter == null ? own : LocalHost.addresses(null);
    Predicate<Address> remote =
        peer -> !peer.ip().isLoopbackAddress() && !local.contains(peer.ip());
    witness = needs.neighbors.stream().filter(remote).findFirst().orElse(null);
    checksAlone = needs.neighbors.isEmpty() ? checksAlone + 1 : 0;
    if (witness == null || !own.contains(current)) {
      List<Address> elsewhere = needs.targets.stream().filter(remote).toList();
      List<InetAddress> routed = sourcesFor(elsewhere.isEmpty() ? needs.targets : elsewhere, own);
      current = routed.isEmpty() ? withoutRoute(own, elsewhere) : among(routed);
    }
    return current;
  }

  /** IPv6 counts only if IPv4 leads to none of them. */
  private List<InetAddress> sourcesFor(List<Address> targets, List<InetAddress> own) {
    List<InetAddress> sources =
        targets.stream()
            .limit(MOST_TARGETS)
            .map(LocalHost::sourceFor)
            .filter(Objects::nonNull)
            .filter(from -> filter == null ? !from.isLoopbackAddress() : own.contains(from))
            .distinct()
            .toList();
    List<InetAddress> ipv4 = sources.stream().filter(Inet4Address.class::isInstance).toList();
    return ipv4.isEmpty() ? sources : ipv4;
  }

  private InetAddress among(List<InetAddress> routed) {
    int index = routed.indexOf(current);
    return index < 0 || checksAlone % CHECKS_FOR_EACH == CHECKS_FOR_EACH - 1
        ? routed.get((index + 1) % routed.size())
        : current;
  }

  /** A cable that is out for a moment must not move the peer to another interface. */
  private InetAddress withoutRoute(List<InetAddress> own, List<Address> elsewhere) {
    List<InetAddress> byDefault = sourcesFor(ANYWHERE, own);
    if (!byDefault.isEmpty()) {
      return byDefault.get(0);
    }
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

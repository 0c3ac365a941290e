package dev.diadem.internal.runtime.config;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramSocket;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** What this machine calls itself, and which addresses it has. Nothing here sends a packet. */
public final class LocalHost {
  private LocalHost() {}

  public static Name name() {
    try {
      // The JDK's own call also resolves the name, which fails or hangs on many hosts.
      Path kernel = Path.of("/proc/sys/kernel/hostname");
      boolean linux = Files.isReadable(kernel);
      return Name.of(
          linux ? Files.readAllLines(kernel).get(0) : InetAddress.getLocalHost().getHostName());
    } catch (IOException | BadValue e) {
      throw new DiademException(Reason.CANNOT_START, "cannot find the host name; give --name");
    }
  }

  /**
   * Those of the interfaces that are up, in their order and IPv4 first. Loopback counts only if the
   * filter names it.
   */
  static List<InetAddress> addresses(@Nullable InterfaceFilter filter) {
    var found = new ArrayList<InetAddress>();
    for (NetworkInterface nic : interfaces()) {
      try {
        if (nic.isUp() && (filter != null || !nic.isLoopback())) {
          nic.inetAddresses()
              .filter(
                  ip ->
                      filter == null
                          ? !ip.isLinkLocalAddress()
                          : filter.allows(nic, ip)
                              && !(ip instanceof Inet6Address && ip.isLinkLocalAddress()))
              .map(LocalHost::unscoped)
              .forEach(found::add);
        }
      } catch (SocketException gone) {
        // It has just been removed.
      }
    }
    found.sort(Comparator.comparing(ip -> ip instanceof Inet6Address));
    return found;
  }

  private static InetAddress unscoped(InetAddress ip) {
    return Address.of(ip.getAddress(), 1).ip();
  }

  private static List<NetworkInterface> interfaces() {
    try {
      return NetworkInterface.networkInterfaces()
          .sorted(Comparator.comparingInt(NetworkInterface::getIndex))
          .toList();
    } catch (SocketException none) {
      return List.of();
    }
  }

  /** The JDK lists only those that have an address. */
  static SortedSet<String> interfaceNames() {
    var names = new TreeSet<String>();
    interfaces().forEach(nic -> names.add(nic.getName()));
    try {
      Files.readAllLines(Path.of("/proc/net/dev"), StandardCharsets.ISO_8859_1).stream()
          .filter(line -> line.contains(":"))
          .forEach(line -> names.add(line.substring(0, line.indexOf(':')).strip()));
    } catch (IOException notLinux) {
      // The JDK's list has to do.
    }
    return names;
  }

  /**
   * The address that the kernel would send from, or null if it has no route. Connecting a UDP
   * socket only looks that up.
   */
  static @Nullable InetAddress sourceFor(Address target) {
    try (var socket = new DatagramSocket()) {
      socket.connect(new InetSocketAddress(target.ip(), target.port()));
      return socket.getLocalAddress().isAnyLocalAddress()
          ? null
          : unscoped(socket.getLocalAddress());
    } catch (SocketException | UncheckedIOException unreachable) {
      return null;
    }
  }
}

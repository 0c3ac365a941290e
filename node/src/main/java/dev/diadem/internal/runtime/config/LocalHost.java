package dev.diadem.internal.runtime.config;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;

/** What this machine calls itself. */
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
   * The address of the first interface that is up, IPv4 before IPv6, and loopback as a last resort.
   */
  static InetAddress address() {
    var found = new ArrayList<InetAddress>();
    try {
      var nics = Collections.list(NetworkInterface.getNetworkInterfaces());
      nics.sort(Comparator.comparingInt(NetworkInterface::getIndex));
      for (NetworkInterface nic : nics) {
        if (nic.isUp() && !nic.isLoopback()) {
          nic.inetAddresses().filter(ip -> !ip.isLinkLocalAddress()).forEach(found::add);
        }
      }
    } catch (SocketException e) {
      throw new DiademException(
          Reason.CANNOT_START, "cannot list the network interfaces; give --advertise");
    }
    found.sort(Comparator.comparing(ip -> ip instanceof Inet6Address));
    return found.isEmpty() ? InetAddress.getLoopbackAddress() : found.get(0);
  }
}

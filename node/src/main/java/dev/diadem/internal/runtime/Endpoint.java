package dev.diadem.internal.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Text;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** How a process appears on the network. */
public record Endpoint(
    String cluster, HostPort bind, @Nullable HostPort advertise, @Nullable HostPort http) {
  public static String checkedCluster(String cluster) {
    int bytes = cluster.getBytes(UTF_8).length;
    if (bytes < 1 || bytes > Name.MAX_NAME_BYTES || Text.hasControl(cluster)) {
      throw new BadValue("a cluster name has 1 to 128 bytes and no control characters");
    }
    return cluster;
  }

  /** The address to tell others, given the one that the socket got. */
  Address advertised(InetSocketAddress bound) {
    if (advertise == null) {
      InetAddress ip = bound.getAddress();
      return new Address(ip.isAnyLocalAddress() ? LocalHost.address() : ip, bound.getPort());
    }
    InetAddress ip = advertise.resolve("--advertise").getAddress();
    if (ip.isAnyLocalAddress() || ip.isMulticastAddress()) {
      throw new BadValue(
          "--advertise "
              + advertise
              + " is no address of one host; give the one that others can reach");
    }
    return new Address(ip, advertise.port() == 0 ? bound.getPort() : advertise.port());
  }
}

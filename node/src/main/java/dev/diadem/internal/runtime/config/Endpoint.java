package dev.diadem.internal.runtime.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.security.ClusterKeys;
import dev.diadem.internal.security.Encryption;
import dev.diadem.internal.security.TlsFiles;
import dev.diadem.internal.security.Token;
import dev.diadem.internal.wire.Envelope;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** How a process appears on the network, and who may talk to it. */
public record Endpoint(
    String cluster,
    HostPort bind,
    @Nullable HostPort advertise,
    @Nullable InterfaceFilter nic,
    @Nullable HostPort http,
    @Nullable ClusterKeys keys,
    boolean insecure,
    @Nullable Token token,
    @Nullable TlsFiles tls) {
  public static String checkedCluster(String cluster) {
    int bytes = cluster.getBytes(UTF_8).length;
    if (bytes < 1 || bytes > Name.MAX_NAME_BYTES || Text.hasControl(cluster)) {
      throw new BadValue("a cluster name has 1 to 128 bytes and no control characters");
    }
    return cluster;
  }

  /** The address to bind, if that is allowed. */
  public InetSocketAddress local() {
    InetSocketAddress local = bind.resolve("--bind");
    if (keys == null && !insecure && !local.getAddress().isLoopbackAddress()) {
      throw new BadValue(
          (nic == null ? "--bind " + bind : "with --interface, the bind address " + bind)
              + " is beyond loopback, so it needs --key-file (see 'diadem keygen') or --insecure");
    }
    if (nic != null) {
      if (advertise != null) {
        throw new BadValue("give either --interface or --advertise");
      }
      if (!local.getAddress().isAnyLocalAddress()) {
        throw new BadValue(
            "--interface needs a wildcard such as 0.0.0.0 for --bind, and not " + bind);
      }
      nic.checkExists();
    }
    return local;
  }

  /** Reads the key file and the TLS files again, and throws at the first that cannot be used. */
  public void reloadFiles() {
    if (keys != null) {
      keys.reload();
    }
    if (tls != null) {
      tls.reload();
    }
  }

  /** The host to bind when none is given. */
  public static String defaultHost(@Nullable InterfaceFilter nic) {
    return nic == null ? "127.0.0.1" : "0.0.0.0";
  }

  /** What picks the address to tell others, or null if that is fixed. */
  public @Nullable AddressChoice choice(InetSocketAddress bound) {
    return advertise == null && bound.getAddress().isAnyLocalAddress()
        ? new AddressChoice(nic)
        : null;
  }

  /** A configured key always encrypts, even with {@code insecure}. */
  public Envelope envelope() {
    return keys == null
        ? new Envelope(cluster)
        : new Envelope(cluster, new Encryption(cluster, keys::keys));
  }

  /** The fixed address to tell others, given the one that the socket got. */
  public Address advertised(InetSocketAddress bound) {
    if (advertise == null) {
      return new Address(bound.getAddress(), bound.getPort());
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

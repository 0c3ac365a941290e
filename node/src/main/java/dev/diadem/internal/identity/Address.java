package dev.diadem.internal.identity;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import org.jspecify.annotations.Nullable;

/** A resolved UDP address. Nothing here asks DNS. */
public record Address(InetAddress ip, int port) {
  public Address {
    if (port < 1 || port > 65535) {
      throw new BadValue("a port is 1 to 65535, not " + port);
    }
  }

  public static Address of(byte[] ip, int port) {
    try {
      return new Address(InetAddress.getByAddress(ip), port);
    } catch (UnknownHostException e) {
      throw new BadValue("an IP address has 4 or 16 bytes, not " + ip.length);
    }
  }

  /** The IP address as people write it: IPv6 is shortened as in RFC 5952. */
  public String host() {
    if (ip instanceof Inet4Address) {
      return ip.getHostAddress();
    }
    String full = ":" + ip.getHostAddress().replaceFirst("%.*", "") + ":";
    for (int zeros = 8; zeros > 1; zeros--) {
      String run = ":0".repeat(zeros) + ":";
      if (full.contains(run)) {
        full = full.replaceFirst(run, "::");
        break;
      }
    }
    return full.replaceAll("^:(?!:)|(?<!:):$", "");
  }

  /** These two are written out, because a record's own are slow until they are optimized. */
  @Override
  public boolean equals(@Nullable Object other) {
    return this == other
        || (other instanceof Address that && port == that.port && ip.equals(that.ip));
  }

  @Override
  public int hashCode() {
    return 31 * ip.hashCode() + port;
  }

  @Override
  public String toString() {
    return (ip instanceof Inet4Address ? host() : "[" + host() + "]") + ":" + port;
  }
}

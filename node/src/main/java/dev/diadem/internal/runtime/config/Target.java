package dev.diadem.internal.runtime.config;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/** Where to find peers or services: at a host and a port, or by DNS SRV records. */
public sealed interface Target permits HostPort, Target.SrvName {
  /** The name of SRV records, such as {@code _peer._udp.shop.internal}. */
  record SrvName(String name) implements Target {}

  /** Reads {@code srv:NAME} or {@code HOST:PORT}. In {@code srv:7470}, srv is a host. */
  static Target parse(String text, int defaultPort) {
    String trimmed = text.strip();
    if (!trimmed.regionMatches(true, 0, "srv:", 0, 4) || trimmed.substring(4).matches("\\d+")) {
      return HostPort.parseTarget(text, defaultPort);
    }
    String name = trimmed.substring(4);
    if (name.length() > 253 || !name.matches("[\\w-]{1,63}(\\.[\\w-]{1,63})*\\.?")) {
      throw new BadValue(
          "'"
              + text
              + "' is not srv:NAME, such as srv:_peer._udp.shop.internal, which has no port");
    }
    return new SrvName(name);
  }

  /** The address, if it takes no DNS to find it. */
  default @Nullable Address literalAddress() {
    if (this instanceof HostPort target) {
      InetAddress ip = target.literal();
      return ip == null ? null : new Address(ip, target.port());
    }
    return null;
  }
}

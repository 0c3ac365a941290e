package dev.diadem.internal.runtime.config;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An address as people write it: a host name or IP address, and a port. */
public record HostPort(String host, int port) implements Target {
  public static final int PEER_PORT = 7470;
  public static final int HTTP_PORT = 7471;
  public static final int SERVICE_PORT = 7472;

  private static final Pattern FORM =
      Pattern.compile("(?:\\[([^]]+)]|([\\w.-]{1,253}))(?::(\\d{1,5}))?");

  /** Reads {@code host}, {@code host:port}, {@code [ipv6]}, {@code [ipv6]:port} or bare IPv6. */
  public static HostPort parse(String text, int defaultPort) {
    String trimmed = text.strip();
    if (!trimmed.startsWith("[") && NetUtil.isValidIpV6Address(trimmed)) {
      return new HostPort(trimmed, defaultPort);
    }
    Matcher form = FORM.matcher(trimmed);
    if (!form.matches() || !plausible(form.group(1), form.group(2))) {
      throw new BadValue("'" + text + "' is not HOST:PORT, such as 10.0.0.1:7470 or [::1]:7470");
    }
    int port = form.group(3) == null ? defaultPort : Integer.parseInt(form.group(3));
    if (port > 65535) {
      throw new BadValue("a port is at most 65535, not " + port);
    }
    return new HostPort(form.group(1) != null ? form.group(1) : form.group(2), port);
  }

  /** Digits alone are a forgotten host or a mistyped address, which Java would read as another. */
  private static boolean plausible(@Nullable String bracketed, String plain) {
    if (bracketed != null) {
      return NetUtil.isValidIpV6Address(bracketed);
    }
    return !plain.matches("[\\d.]+") || NetUtil.isValidIpV4Address(plain);
  }

  /** Likewise, for an address to send to. */
  public static HostPort parseTarget(String text, int defaultPort) {
    HostPort target = parse(text, defaultPort);
    InetAddress ip = target.literal();
    if (target.port == 0 || (ip != null && (ip.isAnyLocalAddress() || ip.isMulticastAddress()))) {
      throw new BadValue("'" + text + "' is no address of one peer; give its host and port");
    }
    return target;
  }

  /** The IP address if the host is one, with IPv4-mapped forms read as IPv4. */
  public @Nullable InetAddress literal() {
    byte[] ip = NetUtil.createByteArrayFromIpAddressString(host);
    return ip == null ? null : Address.of(ip, 1).ip();
  }

  /** May block on DNS, so it is only for start-up. */
  public InetSocketAddress resolve(String flag) {
    try {
      return new InetSocketAddress(InetAddress.getAllByName(host)[0], port);
    } catch (UnknownHostException e) {
      throw new DiademException(
          Reason.CANNOT_START, "cannot resolve " + host + "; correct " + flag);
    }
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }

  /** These two are written out, because linking a record's own slows a peer's start. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof HostPort that && host.equals(that.host) && port == that.port;
  }

  @Override
  public int hashCode() {
    return 31 * host.hashCode() + port;
  }
}

package dev.diadem.internal.runtime.config;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Text;
import io.netty.handler.ipfilter.IpFilterRuleType;
import io.netty.handler.ipfilter.IpSubnetFilterRule;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What {@code --interface} allows: the addresses of one interface, or those in one network.
 *
 * @param network null if the text is an interface's name
 */
public record InterfaceFilter(String text, @Nullable IpSubnetFilterRule network) {
  private static final Pattern CIDR = Pattern.compile("([^/]+)/(\\d{1,3})");

  public static InterfaceFilter parse(String given) {
    String text = given.strip();
    Matcher cidr = CIDR.matcher(text);
    byte[] ip = NetUtil.createByteArrayFromIpAddressString(cidr.matches() ? cidr.group(1) : text);
    if (ip == null && !text.isEmpty() && !text.contains("/") && !Text.hasControl(text)) {
      return new InterfaceFilter(text, null);
    }
    InetAddress base = ip == null ? null : Address.of(ip, 1).ip();
    if (base == null
        || !cidr.matches()
        || Integer.parseInt(cidr.group(2)) > Byte.SIZE * base.getAddress().length) {
      throw new BadValue(
          "'" + given + "' is neither an interface such as eth0 nor a network such as 10.0.0.0/8");
    }
    return new InterfaceFilter(
        text,
        new IpSubnetFilterRule(base, Integer.parseInt(cidr.group(2)), IpFilterRuleType.ACCEPT));
  }

  boolean allows(NetworkInterface nic, InetAddress ip) {
    return network == null
        ? nic.getName().equals(text)
        : network.matches(new InetSocketAddress(ip, 0));
  }

  /** An address may come later, but an unknown name is most likely a mistake. */
  void checkExists() {
    if (network == null && !LocalHost.interfaceNames().contains(text)) {
      throw new BadValue(
          "--interface: this host has no interface named "
              + text
              + ", only "
              + String.join(", ", LocalHost.interfaceNames()));
    }
  }
}

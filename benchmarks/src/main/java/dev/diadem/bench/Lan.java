package dev.diadem.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Hosts on one bridge, each a network namespace. The benchmark itself is on the bridge too. */
final class Lan implements AutoCloseable {
  private final int hosts;

  Lan(int hosts) {
    if (!sh("ip -o link").lines().allMatch(line -> line.contains("state DOWN"))) {
      throw new IllegalStateException(
          "this needs an empty network namespace; run it with bin/bench");
    }
    this.hosts = hosts;
    sh(
        "sysctl -qe net.ipv6.conf.default.disable_ipv6=1; ip link add lan type bridge; ip addr add 10.77.0.254/24 dev lan; ip link set lan up");
    for (int host = 0; host < hosts; host++) {

      sh(
          """
          ip netns add h%1$d
          ip netns exec h%1$d sysctl -qe net.ipv6.conf.default.disable_ipv6=1
          ip link add v%1$d type veth peer name eth0 netns h%1$d
          ip link set v%1$d master lan up
          ip -n h%1$d addr add %2$s/24 dev eth0
          ip -n h%1$d link set eth0 up
          ip -n h%1$d link set lo up
          """
              .formatted(host, address(host)));
    }
  }

  static String address(int host) {
    return "10.77.0." + (host + 1);
  }

  static String sh(String script) {
    try {
      Process shell = new ProcessBuilder("sh", "-ec", script).redirectErrorStream(true).start();
      String output = new String(shell.getInputStream().readAllBytes(), UTF_8);
      if (shell.onExit().join().exitValue() != 0) {
        throw new IllegalStateException(script + " failed: " + output);
      }
      return output;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Starts a program on a host, and hands over each line of its output as it comes. */
  Process start(int host, List<String> command, Consumer<String> lines) {
    try {
      Process process =
          new ProcessBuilder(
                  Stream.concat(Stream.of("ip", "netns", "exec", "h" + host), command.stream())
                      .toList())
              .redirectErrorStream(true)
              .start();
      follow(process.inputReader(UTF_8).lines(), lines);
      return process;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void follow(Stream<String> source, Consumer<String> lines) {
    var reader = new Thread(() -> source.forEach(lines));
    reader.setDaemon(true);
    reader.setUncaughtExceptionHandler((thread, endOfProcess) -> {});
    reader.start();
  }

  /** Whole Ethernet frames that all hosts have sent, ARP included. */
  long bytesSent() {
    return sh("cat /proc/net/dev")
        .lines()
        .map(String::strip)
        .filter(line -> line.matches("v\\d+:.*"))
        .mapToLong(line -> Long.parseLong(line.split("[: ]+", -1)[1]))
        .sum();
  }

  /** Moves these hosts to a bridge of their own. */
  void cutOff(IntStream side) {
    String bridge = "cut" + Long.toHexString(System.nanoTime() & 0xffffff);
    sh("ip link add " + bridge + " up type bridge");
    move(side, bridge);
  }

  void reconnect(IntStream side) {
    move(side, "lan");
  }

  private static void move(IntStream side, String bridge) {
    sh(
        side.mapToObj(host -> "link set v" + host + " master " + bridge)
            .collect(Collectors.joining("\n", "ip -batch - <<END\n", "\nEND")));
  }

  /** Makes every host drop this share of the IP packets that reach it. */
  void lose(int percent) {
    for (int host = 0; host < hosts; host++) {
      // Without segmentation offload, or one verdict would drop 64 KiB of TCP at once.
      sh("ip -n h" + host + " link set eth0 gso_max_segs " + (percent == 0 ? 65535 : 1));
      sh(
          "ip netns exec h"
              + host
              + " nft 'flush ruleset"
              + (percent == 0
                  ? "'"
                  : "; add table ip loss; add chain ip loss in { type filter hook input priority 0; }; add rule ip loss in numgen random mod 100 < "
                      + percent
                      + " drop'"));
    }
  }

  @Override
  public void close() {
    sh(
        "for link in $(ip -o link | grep -oE '^[0-9]+: (v[0-9]+|lan|cut[0-9a-f]+)' | cut -d' ' -f2); do ip link del $link; done; ip -all netns del");
  }
}

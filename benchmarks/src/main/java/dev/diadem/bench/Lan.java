package dev.diadem.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.cli.process.Processes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Hosts on one bridge, each a network namespace, and the faults that can be put between them. None
 * has a route out.
 */
public final class Lan implements AutoCloseable {
  private final int hosts;

  /** What runs a command in the bridge's namespace. */
  private final List<String> enter;

  private final List<Process> processes = new ArrayList<>();

  /** With the bridge in this process's own namespace, so that the process is on it too. */
  Lan(int hosts) {
    this(hosts, List.of());
  }

  /** With the bridge in a new namespace, which lasts until this process ends or closes it. */
  public static Lan apart(int hosts) throws IOException {
    Files.createDirectories(Path.of("/run/netns"));
    Process holder =
        new ProcessBuilder(
                "unshare",
                "--net",
                "--mount",
                "sh",
                "-ec",
                "mount -t tmpfs none /run/netns; echo ready; exec cat")
            .redirectErrorStream(true)
            .start();
    String said = holder.inputReader(UTF_8).readLine();
    if (!"ready".equals(said)) {
      throw new IOException("cannot make a network namespace: " + said);
    }
    var lan =
        new Lan(
            hosts,
            List.of(
                "nsenter", "--net", "--mount", "--wd", "--target", Long.toString(holder.pid())));
    lan.processes.add(holder);
    return lan;
  }

  private Lan(int hosts, List<String> enter) {
    this.enter = enter;
    if (!run("ip -o link").lines().allMatch(line -> line.contains("state DOWN"))) {
      throw new IllegalStateException(
          "this needs an empty network namespace; run it with bin/bench");
    }
    this.hosts = hosts;
    run(
        "sysctl -qe net.ipv6.conf.default.disable_ipv6=1; ip link add lan type bridge; ip addr add 10.77.0.254/24 dev lan; ip link set lan up");
    for (int host = 0; host < hosts; host++) {

      run(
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

  public static String address(int host) {
    return "10.77.0." + (host + 1);
  }

  /** Runs a script beside the bridge, and demands that it succeeds. */
  public String run(String script) {
    return sh(enter, script);
  }

  /** Likewise on a host. */
  public String run(int host, String script) {
    return sh(on(host), script);
  }

  private List<String> on(int host) {
    return concat(enter, List.of("ip", "netns", "exec", "h" + host));
  }

  private static List<String> concat(List<String> first, List<String> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }

  static String sh(String script) {
    return sh(List.of(), script);
  }

  private static String sh(List<String> where, String script) {
    try {
      Process shell =
          new ProcessBuilder(concat(where, List.of("sh", "-ec", script)))
              .redirectErrorStream(true)
              .start();
      String output = new String(shell.getInputStream().readAllBytes(), UTF_8);
      if (Processes.awaitExit(shell) != 0) {
        throw new IllegalStateException(script + " failed: " + output);
      }
      return output;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Starts a program on a host, and hands over each line of its output as it comes. */
  public Process start(int host, List<String> command, Consumer<String> lines) {
    return start(concat(on(host), command), lines);
  }

  /** The command that runs a class of this JVM's class path. */
  static List<String> java(Class<?> main, Object... arguments) {
    return concat(
        List.of(
            Path.of(System.getProperty("java.home"), "bin/java").toString(),
            "-cp",
            System.getProperty("java.class.path"),
            main.getName()),
        Stream.of(arguments).map(String::valueOf).toList());
  }

  private Process start(List<String> command, Consumer<String> lines) {
    try {
      Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
      processes.add(process);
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
    return run("cat /proc/net/dev")
        .lines()
        .map(String::strip)
        .filter(line -> line.matches("v\\d+:.*"))
        .mapToLong(line -> Long.parseLong(line.split("[: ]+", -1)[1]))
        .sum();
  }

  /** Moves these hosts to a bridge of their own. */
  public void cutOff(IntStream side) {
    String bridge = "cut" + Long.toHexString(System.nanoTime() & 0xffffff);
    run("ip link add " + bridge + " up type bridge");
    move(side, bridge);
  }

  public void reconnect(IntStream side) {
    move(side, "lan");
  }

  private void move(IntStream side, String bridge) {
    run(
        side.mapToObj(host -> "link set v" + host + " master " + bridge)
            .collect(Collectors.joining("\n", "ip -batch - <<END\n", "\nEND")));
  }

  /** Makes a host drop the IP packets that reach it and match an expression of nftables. */
  public void drop(int host, String match) {
    run(
        host,
        "nft 'add table ip faults; add chain ip faults in { type filter hook input priority 0; }; add rule ip faults in "
            + match
            + " drop'");
  }

  /** Drops everything between two hosts. */
  public void cut(int one, int other) {
    drop(one, "ip saddr " + address(other));
    drop(other, "ip saddr " + address(one));
  }

  /** Limits what a host can send, behind a queue of 100 ms. */
  public void limitRate(int host, int megabits) {
    run(
        host,
        "ip link set eth0 gso_max_segs 1; tc qdisc replace dev eth0 root tbf rate "
            + megabits
            + "mbit burst 4k latency 100ms");
  }

  /**
   * Puts a {@link DelayLine} between a host and the bridge. The times are one way, and the loss is
   * in each direction.
   */
  public void delay(int host, int leastMillis, int mostMillis, int lossPercent) {
    var ready = new CompletableFuture<String>();
    start(
        concat(
            enter,
            java(
                DelayLine.class,
                "near" + host,
                "far" + host,
                leastMillis,
                mostMillis,
                lossPercent)),
        ready::complete);
    if (!ready.orTimeout(60, TimeUnit.SECONDS).join().equals(DelayLine.READY)) {
      throw new IllegalStateException(ready.join());
    }
    run(
        """
   ip link add site%1$d up type bridge
   ip link set far%1$d master site%1$d up
   ip link set near%1$d master lan up
   ip link set v%1$d master site%1$d
   """
            .formatted(host));
  }

  /** Makes every host drop this share of the IP packets that reach it. */
  void lose(int percent) {
    for (int host = 0; host < hosts; host++) {
      // Without segmentation offload, or one verdict would drop 64 KiB of TCP at once.
      run("ip -n h" + host + " link set eth0 gso_max_segs " + (percent == 0 ? 65535 : 1));
      run(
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
    run(
        "for link in $(ip -o link | grep -oE '^[0-9]+: (v[0-9]+|lan|site[0-9]+|cut[0-9a-f]+)' | cut -d' ' -f2); do ip link del $link; done; ip -all netns del");
    processes.forEach(Processes::kill);
  }
}

package dev.diadem.cli.demo;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.cli.process.Processes;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.runtime.config.HostPort;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Real Diadem processes on loopback, which end when this does, however it ends. */
final class LocalCluster implements AutoCloseable {
  /** One process. Its HTTP port follows its UDP port. */
  record Child(String name, int port, Process process, Path log) {

    Api api() {
      return new Api("http://127.0.0.1:" + (port + 1), null);
    }
  }

  private final String cluster = "demo-" + ProcessHandle.current().pid();
  private final List<Child> children = new CopyOnWriteArrayList<>();
  private final Class<?> mainClass;
  private final Path folder;
  private int nextPort = HostPort.PEER_PORT;
  private boolean closed;
  private boolean keepLogs;

  LocalCluster(Class<?> mainClass) throws IOException {
    this.mainClass = mainClass;
    this.folder = Files.createTempDirectory("diadem-demo-");
  }

  String cluster() {
    return cluster;
  }

  Path folder() {
    return folder;
  }

  /** Starts {@code diadem COMMAND} with this cluster's name and the given ports. */
  synchronized Child start(String name, int port, String command, List<String> flags)
      throws IOException {
    if (closed) {
      throw new CommandFailure("the demo was stopped");
    }

    var line = new ArrayList<String>();
    line.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    line.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
    line.addAll(
        List.of("-cp", System.getProperty("java.class.path"), mainClass.getName(), command));
    line.addAll(
        List.of(
            "--cluster",
            cluster,
            "--bind",
            "127.0.0.1:" + port,
            "--http",
            "127.0.0.1:" + (port + 1),
            "--exit-with-parent"));
    line.addAll(flags);
    Path log = folder.resolve(name.replace('/', '-') + ".log");
    var builder = new ProcessBuilder(line).redirectErrorStream(true).redirectOutput(log.toFile());
    // The user's settings are meant for a real cluster, and could name its seeds.
    builder.environment().keySet().removeIf(variable -> variable.startsWith("DIADEM_"));
    var child = new Child(name, port, builder.start(), log);
    children.add(child);
    return child;
  }

  /** The defaults come first if they are free, so that other commands need no {@code --api}. */
  int freePorts() {
    InetAddress loopback = Address.of(new byte[] {127, 0, 0, 1}, 1).ip();
    while (nextPort < 30_000) {
      int port = nextPort;
      nextPort += 10;
      try (var udp = new DatagramSocket(port, loopback);
          var tcp = new ServerSocket(port + 1, 1, loopback)) {
        if (udp.isBound() && tcp.isBound()) {
          return port;
        }
      } catch (IOException e) {
        // In use, so try the next.
      }
    }
    throw new CommandFailure("found no free ports on loopback");
  }

  /** Makes a failure that points to the logs, which are then kept. */
  CommandFailure failure(String what) {
    keepLogs = true;
    return new CommandFailure(what + "; the logs are in " + folder);
  }

  @Override
  public void close() {
    stop();
  }

  synchronized void stop() {
    closed = true;
    children.forEach(child -> child.process.destroyForcibly());
    children.forEach(child -> Processes.awaitExit(child.process));
    if (!keepLogs) {
      children.forEach(child -> child.log.toFile().delete());
      folder.toFile().delete();
    }
  }
}

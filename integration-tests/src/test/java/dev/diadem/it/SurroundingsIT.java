package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.jdi.ArrayType;
import com.sun.jdi.Bootstrap;
import com.sun.jdi.ThreadReference;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.AttachingConnector;
import dev.diadem.cli.process.Processes;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** Daemons beside what a host puts round them: a log collector, a hosts file and a proxy. */
@Tag("slow")
@EnabledOnOs(OS.LINUX)
class SurroundingsIT {
  private static final String LAUNCHER = Diadem.HOME.resolve("bin/diadem").toString();

  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;
  private final List<Process> started = new ArrayList<>();

  @AfterEach
  void stop() {
    started.forEach(process -> process.descendants().forEach(ProcessHandle::destroyForcibly));
    started.forEach(Processes::kill);
  }

  private Daemon start(String name, int port, String... command) throws IOException {
    Path log = folder.resolve(name + ".log");
    Process process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    started.add(process);
    return new Daemon(name, port, process, log);
  }

  /** Its output goes to a pipe that is full from the start, and that nobody reads. */
  private Daemon startWithAFullPipe(String name, String command) throws IOException {
    return startWithAFullPipe(name, command, "");
  }

  private Daemon startWithAFullPipe(String name, String command, String javaOptions)
      throws IOException {
    int port = Daemons.freePort();
    String script =
        """
        mkfifo %1$s && exec 3<>%1$s
        dd if=/dev/zero of=%1$s bs=4096 count=4096 oflag=nonblock && exit 9
        export DIADEM_JAVA_OPTS='%7$s'
        exec '%2$s' %3$s --cluster %4$s --exit-with-parent \
          --bind 127.0.0.1:%5$d --http 127.0.0.1:%6$d >&3 2>&3
        """
            .formatted(name, LAUNCHER, command, daemons.cluster(), port, port + 1, javaOptions);
    return start(name, port, "sh", "-c", script);
  }

  @Test
  void withALogThatNobodyReadsDaemonsServeAndExitAsEver() throws IOException {
    Daemon a = daemons.legalCluster(1).get(0);
    Daemon service = startWithAFullPipe("service", "bootstrap");
    Daemon b = startWithAFullPipe("b", "node --name b --log-level debug --seed " + a.address());
    await()
        .atMost(ofSeconds(30))
        .ignoreExceptionsInstanceOf(CompletionException.class)
        .until(
            () ->
                service.send("GET", "/healthz", "").statusCode() == 200
                    && b.get("/v1/members").path("members").size() == 2);
    Daemon twin = startWithAFullPipe("twin", "node --name b --seed " + a.address());

    assertThat(twin.awaitExit()).isOne();
    assertThat(a.get("/v1/check").path("violations")).isEmpty();
    List.of(b, service).forEach(daemon -> daemon.signal("TERM"));
    assertThat(List.of(b, service)).allMatch(daemon -> daemon.awaitExit() == 0);
    assertThat(a.logText()).contains("Member left: b").doesNotContain("Member failed");
  }

  /** Starts a peer and a service with full pipes, and gives a debugger to each. */
  private List<Daemon> debug(Consumer<VirtualMachine> action) throws Exception {
    AttachingConnector sockets =
        Bootstrap.virtualMachineManager().attachingConnectors().stream()
            .filter(connector -> connector.transport().name().equals("dt_socket"))
            .findFirst()
            .orElseThrow();
    var both = new ArrayList<Daemon>();
    for (String command : List.of("node", "bootstrap")) {
      int port = Daemons.freePort() + 1;
      String agent =
          "-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,quiet=y,address=127.0.0.1:";
      Daemon daemon = startWithAFullPipe(command, command, "-Xmx32m " + agent + port);
      await()
          .atMost(ofSeconds(30))
          .ignoreExceptions()
          .until(() -> daemon.get("/healthz").isObject());
      var arguments = sockets.defaultArguments();
      arguments.get("hostname").setValue("127.0.0.1");
      arguments.get("port").setValue(Integer.toString(port));
      action.accept(sockets.attach(arguments));
      both.add(daemon);
    }
    return both;
  }

  @Test
  void aDaemonWhoseProtocolThreadHangsExits() throws Exception {
    List<Daemon> both =
        debug(
            jvm ->
                jvm.allThreads().stream()
                    .filter(thread -> thread.name().startsWith("diadem-protocol"))
                    .forEach(ThreadReference::suspend));

    assertThat(both).allMatch(daemon -> daemon.awaitExit() == 1);
  }

  @Test
  void aDaemonWhoseHeapIsExhaustedExitsThoughNobodyReadsWhy() throws Exception {
    List<Daemon> both =
        debug(
            jvm -> {
              var bytes = (ArrayType) jvm.classesByName("byte[]").get(0);
              var unusedAnswer =
                  CompletableFuture.runAsync(
                      () -> bytes.newInstance(64 << 20), task -> new Thread(task).start());
            });

    assertThat(both).allMatch(daemon -> daemon.awaitExit() == 3);
  }

  /** The namespace has no route out, and its own files in place of the host's. */
  @Test
  void aSeedThatIsAddedToTheHostsFileLaterIsFound() throws IOException {
    Tools.requireNamespaces();
    String script =
        """
        ip link set lo up
        touch hosts empty && mount --bind hosts /etc/hosts && mount --bind empty /etc/resolv.conf
        node="%s node --cluster c --http off --exit-with-parent"
        exec 3<&0
        $node --name a <&3 &
        exec $node --name b --bind 127.0.0.1:7480 --seed late.test <&3
        """
            .formatted(LAUNCHER);
    Daemon both = start("both", 0, "unshare", "--net", "--mount", "sh", "-ec", script);
    await().atMost(ofSeconds(30)).until(() -> both.logText().contains("Cannot resolve late.test"));

    Files.writeString(folder.resolve("hosts"), "127.0.0.1 late.test\n");

    await().atMost(ofSeconds(30)).until(() -> both.logText().contains("Member joined: a"));
  }

  @Test
  void eventsAndThePagesCallsPassNginxWithItsDefaults() throws IOException {
    String nginx = Tools.require("nginx").toString();
    Daemon peer = daemons.legalCluster(1).get(0);
    int port = Daemons.freePort();
    Path config =
        Files.writeString(
            folder.resolve("nginx.conf"),
            """
            daemon off; master_process off; pid pid; events {}
            http {
              access_log off; client_body_temp_path .; proxy_temp_path .;
              fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
              server { listen 127.0.0.1:%d; location / { proxy_pass %s; } }
            }
            """
                .formatted(port + 1, peer.api()));
    Daemon proxy =
        start("nginx", port, nginx, "-e", "stderr", "-p", folder + "/", "-c", config.toString());
    await()
        .ignoreExceptions()
        .untilAsserted(() -> new Socket(InetAddress.getLoopbackAddress(), port + 1).close());
    List<JsonNode> events = proxy.watch();

    // Over plain HTTP a browser sends no Sec-Fetch-Site.
    String[] page = {"Origin", "http://diadem.test", "X-Requested-With", "diadem"};
    assertThat(proxy.send("POST", "/v1/send?key=k", "x", page).statusCode()).isEqualTo(200);
    assertThat(proxy.send("POST", "/v1/leave", "", page[0], page[1]).statusCode()).isEqualTo(403);
    await().until(() -> events.stream().anyMatch(event -> event.has("payload")));
  }
}

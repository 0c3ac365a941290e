package dev.diadem.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** The launcher and the commands in the shells, locales and Java runtimes that users have. */
@Tag("slow")
@EnabledOnOs(OS.LINUX)
class ShellIT {
  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;

  /** The script finds the distribution in {@code $DIST} and its launcher in {@code $D}. */
  private Diadem.Result sh(String script) {
    var builder = new ProcessBuilder("sh", "-ec", script).directory(folder.toFile());
    builder.environment().keySet().removeIf(name -> name.matches("DIADEM_.*|LC_.*|LANG.*"));
    builder.environment().put("DIST", Diadem.HOME.toString());
    builder.environment().put("D", Diadem.HOME.resolve("bin/diadem").toString());
    return Diadem.run(builder);
  }

  @Test
  void aPayloadKeepsItsBytesInAnyLocaleOrIsRefused() {
    Daemon peer = daemons.legalCluster(1).get(0);
    List<JsonNode> events = peer.watch();
    String send = " \"$D\" send --api " + peer.api() + " --key k \"$(printf '%s')\"";
    String size = "gr\\303\\266\\303\\237e";

    sh("LANG=C.UTF-8" + send.formatted("gr\\366\\337e")).isOneLineError(2, "UTF-8", "--file");
    sh("DIADEM_TAG=$(printf 'a=\\366') \"$D\" node").isOneLineError(2, "DIADEM_TAG", "UTF-8");
    for (String locale : List.of("LANG=xx_XX.UTF-8", "LC_CTYPE=C.UTF-8 LC_TIME=xx_XX")) {
      assertThat(sh(locale + send.formatted(size)).code()).isZero();
    }
    assertThat(sh(send.formatted("\\357\\277\\275")).code()).isZero();

    await()
        .untilAsserted(
            () ->
                assertThat(events)
                    .filteredOn(event -> event.has("payload"))
                    .map(event -> Base64.getDecoder().decode(event.path("payload").asString()))
                    .map(bytes -> new String(bytes, UTF_8))
                    .containsExactly("größe", "größe", "\ufffd"));
  }

  @Test
  void aPayloadThatLooksLikeAnOptionIsRefusedAndOneWhoseConnectionDropsGoesOnce() throws Exception {
    List<String> taken = new CopyOnWriteArrayList<>();
    var peer = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    peer.createContext(
        "/",
        exchange -> {
          taken.add(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
          exchange.close();
        });
    peer.start();
    try {
      String send = "\"$D\" send --api 127.0.0.1:" + peer.getAddress().getPort() + " --key k ";

      sh(send + "-hot").isOneLineError(2, "'--'");
      assertThat(taken).isEmpty();

      sh(send + "-- -hot").isOneLineError(1, "outcome unknown");
      assertThat(taken).containsExactly("-hot");
    } finally {
      peer.stop(0);
    }
  }

  @Test
  void outputThatCannotBeWrittenIsAFailure() {
    sh("\"$D\" keygen >/dev/full").isOneLineError(1, "standard output");
  }

  @Test
  void aReaderThatHasHadEnoughIsNone() {
    Daemon peer = daemons.legalCluster(1).get(0);
    String api = " --api " + peer.api();

    Diadem.Result result =
        sh(
            """
            { "$D" watch %1$s; echo "watch: $?" >&2; } | { read -r line; exec <&-; "$D" tags a=b %1$s; }
            """
                .formatted(api));

    assertThat(result.err()).isEqualTo("watch: 0\n");
  }

  /** In a namespace of its own, where nothing listens at the default address. */
  @Test
  void anEmptyVariableMeansTheDefault() {
    Tools.requireNamespaces();

    sh("DIADEM_API= DIADEM_TOKEN_FILE= unshare --net \"$D\" members")
        .isOneLineError(1, "cannot reach http://127.0.0.1:7471");
  }

  @Test
  void aTildeIsTheHomeFolder() throws Exception {
    Path home = Files.createDirectory(folder.resolve("home"));
    Files.writeString(home.resolve("key"), Diadem.run("keygen").out());
    Files.writeString(home.resolve("diadem.yml"), "data-dir: ~/data\n");
    daemons.environment().put("HOME", home.toString());
    daemons.environment().put("DIADEM_KEY_FILE", "~/key");

    daemons.legalCluster(1, "--config=~/diadem.yml");

    assertThat(home.resolve("data")).isDirectory();
  }

  @Test
  void theUsersOwnCollectorIsTaken() {
    for (String variable : List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "DIADEM_JAVA_OPTS")) {
      Diadem.Result result =
          sh(variable + "='-XX:+PrintCommandLineFlags -XX:+UseG1GC' \"$D\" keygen");

      assertThat(result.code()).as(result.out() + result.err()).isZero();
      assertThat(result.out()).contains("+UseG1GC");
    }
  }

  /** The JVM finds its home by the real paths of the three files that are copied. */
  @Test
  void aJavaWithoutItsBaseArchiveMakesOursAndUsesIt() {
    Diadem.Result result =
        sh(
            """
            cp -R "$DIST" dist && rm -f dist/lib/diadem.jsa
            mkdir -p jdk/bin jdk/lib/server && trap 'rm -r jdk' EXIT
            for file in bin/java lib/libjli.so lib/server/libjvm.so; do cp '%1$s'/$file jdk/$file; done
            for file in '%1$s'/lib/*; do [ -e "jdk/lib/${file##*/}" ] || ln -s "$file" jdk/lib; done
            ln -s '%1$s/conf' jdk
            export JAVA_HOME=$PWD/jdk
            dist/bin/diadem warm-up
            DIADEM_JAVA_OPTS=-Xshare:on dist/bin/diadem --version
            """
                .formatted(System.getProperty("java.home")));

    assertThat(result.code()).as(result.out() + result.err()).isZero();
    assertThat(result.out()).startsWith("diadem ");
    assertThat(result.err()).isEmpty();
  }

  @Test
  void theSimulatorRunsInAHeapThatTheUserHasMadeSmall() {
    assertThat(sh("DIADEM_JAVA_OPTS=-Xmx128m \"$D\" sim --peers 4").out()).contains("legal");
  }

  /** As timeout(1) does: once to the process, and then to its group. */
  @Test
  void twoSignalsAtOnceAreOneRequestToLeave() {
    List<Daemon> peers = daemons.legalCluster(2);
    long pid = peers.get(1).process().pid();

    assertThat(sh("kill -TERM %d; kill -INT %d".formatted(pid, pid)).code()).isZero();

    assertThat(peers.get(1).awaitExit()).isZero();
    await().atMost(ofSeconds(30)).until(() -> peers.get(0).logText().contains("Member left"));
  }
}

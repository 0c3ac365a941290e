package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class ReloadIT {
  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;

  private String config(String yaml) throws IOException {
    return "--config=" + Files.writeString(folder.resolve("diadem.yml"), yaml);
  }

  /** Without a seed among its flags, which would beat the file's. */
  private Daemon start(String config) {
    Daemon peer = daemons.peer("p00", Daemons.freePort(), config);
    daemons.awaitLegal(ofSeconds(60));
    return peer;
  }

  private static String tags(Daemon peer) {
    return peer.get("/v1/self").path("tags").toString();
  }

  private static void awaitLog(Daemon daemon, String text) {
    await().atMost(ofSeconds(30)).untilAsserted(() -> assertThat(daemon.logText()).contains(text));
  }

  private String handler(String file) {
    return "event-handler: ['user=cat >>" + folder.resolve(file) + "']\n";
  }

  @Test
  void sighupAppliesTagsSeedsHandlersAndTheLogLevelAndNamesTheRest() throws IOException {
    Daemon a = start(config("tag: {v: 1}\n" + handler("old")));
    Daemon other = daemons.peer("other", Daemons.freePort());
    a.send("POST", "/v1/send?peer=p00", "before");

    config(
        "tag: {v: 2}\nseed: %s\nlog-level: debug\npriority: 1\n%s"
            .formatted(other.address(), handler("new")));
    a.signal("HUP");

    awaitLog(a, "Changed: seed, tag, event-handler, log-level. Needs a restart: priority");
    daemons.awaitLegal(ofSeconds(30));
    assertThat(other.get("/v1/members?tag=v=2").findValuesAsString("name")).containsExactly("p00");
    other.send("POST", "/v1/send?peer=p00", "after");
    await().untilAsserted(() -> assertThat(folder.resolve("new")).hasContent("after"));
    assertThat(folder.resolve("old")).hasContent("before");
    awaitLog(a, "DEBUG Received from other");

    a.command("tags", "draining=yes");
    assertThat(a.command("reload").out())
        .isEqualTo("Changed: nothing\nNeeds a restart: priority\n");
    assertThat(tags(a)).contains("draining");
  }

  @Test
  void aBrokenFileGivesOneLineAndChangesNothing() throws IOException {
    Daemon a = start(config("tag: {v: 1}\n"));
    Map<String, String> mistakes =
        Map.of(
            "seed: [a",
            "this is not YAML",
            "sead: a",
            "line 2: unknown key 'sead'; did you mean 'seed'?",
            "event-handler: usr=x",
            "line 2, event-handler: 'usr=x' has a bad filter",
            "log-level: loud",
            "line 2, log-level: 'loud' is not one of",
            "seed: a:b:c",
            "line 2, seed: 'a:b:c' is not HOST:PORT",
            "keep-tags: true",
            "line 2, keep-tags: --keep-tags needs a --data-dir");
    for (var mistake : mistakes.entrySet()) {
      config("tag: {v: 2}\n" + mistake.getKey() + "\n");
      a.command("reload").isOneLineError(2, "diadem.yml", mistake.getValue());
    }
    Files.delete(folder.resolve("diadem.yml"));
    a.signal("HUP");

    awaitLog(a, "diadem.yml does not exist");
    assertThat(a.logText().lines().filter(line -> !line.contains(" INFO ")))
        .hasSize(7)
        .allMatch(line -> line.contains("ERROR Keeping the present settings"));
    assertThat(tags(a)).isEqualTo("{\"v\":\"1\"}");
    await().until(() -> a.metric("diadem_reload_errors_total") == 7);
  }

  @Test
  void clientsThatHoldEveryPlaceForAReaderKeepOutNoHandler() throws IOException {
    Daemon a = start(config(""));
    IntStream.range(0, 64).forEach(i -> a.watch());
    assertThat(a.send("GET", "/v1/events", "").statusCode()).isEqualTo(429);

    config(handler("new"));

    assertThat(a.command("reload").out()).isEqualTo("Changed: event-handler\n");
  }

  @Test
  void aBadTagFilterGivesOneLine() {
    Daemon a = daemons.legalCluster(1).get(0);
    for (String command : List.of("broadcast", "query", "range", "members")) {
      a.command(command, "--tag", "=db")
          .isOneLineError(2, "--tag: the tag filter '=db' is not KEY");
    }
  }

  @Test
  void aServiceSurvivesSighupToo() throws IOException {
    Daemon service = daemons.start("bootstrap", "s", Daemons.freePort(), List.of(config("")));
    awaitLog(service, "started");

    config("log-level: debug\nlog-format: json\n");
    service.signal("HUP");

    awaitLog(service, "Changed: log-level. Needs a restart: log-format");
  }

  @Test
  void keptTagsOutlastAKill() throws IOException {
    String config = config("tag: {v: 1}\ndata-dir: data\nkeep-tags: yes\n");
    Daemon first = start(config);
    first.send("PUT", "/v1/tags", "{\"set\": \"later\"}");
    first.kill();

    assertThat(tags(start(config))).isEqualTo("{\"set\":\"later\"}");
  }
}

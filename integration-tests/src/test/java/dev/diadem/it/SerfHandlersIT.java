package dev.diadem.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.cli.process.Processes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.node.ObjectNode;

/** One script under Debian's Serf and under Diadem, through the same story. */
@Tag("slow")
class SerfHandlersIT {
  /** A file for each run: the variables, a line of dashes, and the input as it came. */
  private static final String SCRIPT =
      """
      #!/bin/sh
      run=$(mktemp -p "$1")
      { env | grep ^SERF_ | sort; echo ---; cat; } >"$run"
      mv "$run" "$1/$(date +%s%N).run"
      case $SERF_QUERY_NAME in
        both) echo out; printf err >&2 ;;
        failing) echo out; exit 3 ;;
      esac
      """;

  private static final String HOSTILE = "$(touch pwned);`touch pwned` 'a' \"b\" \\n größe";
  private static final List<String> TAGS = List.of("role=" + HOSTILE, "my-key.é=x=y");

  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;
  private final List<Process> agents = new ArrayList<>();

  /** What the story needs of either product. The first that is started has the handler. */
  private interface Product {
    Process start(String name, List<String> tags, List<String> handlers) throws IOException;

    void tagSecond(String tag);

    void broadcast(String name, String payload);

    /** The first one's reply, or null. */
    String query(String name, String payload);
  }

  private final class Serf implements Product {
    private final String serf = Tools.require("serf").toString();
    private final List<Integer> ports = new ArrayList<>();

    @Override
    public Process start(String name, List<String> tags, List<String> handlers) throws IOException {
      int port = Daemons.freePort();
      ports.add(port);
      var line =
          new ArrayList<>(
              List.of(serf, "agent", "-profile=local", "-node=" + name, "-bind=127.0.0.1:" + port));
      line.add("-rpc-addr=127.0.0.1:" + (port + 1));
      if (ports.size() > 1) {
        line.add("-join=127.0.0.1:" + ports.get(0));
      }
      tags.forEach(tag -> line.add("-tag=" + tag));
      handlers.forEach(handler -> line.add("-event-handler=" + handler));
      agents.add(inUtf8(line).redirectOutput(folder.resolve(name + ".log").toFile()).start());
      return agents.get(agents.size() - 1);
    }

    private String run(int agent, String command, String... args) {
      var line =
          new ArrayList<>(List.of(serf, command, "-rpc-addr=127.0.0.1:" + (ports.get(agent) + 1)));
      line.addAll(List.of(args));
      return succeed(line);
    }

    @Override
    public void tagSecond(String tag) {
      run(1, "tags", "-set", tag);
    }

    @Override
    public void broadcast(String name, String payload) {
      run(1, "event", "-coalesce=false", name, payload);
    }

    @Override
    public String query(String name, String payload) {
      String answer = run(1, "query", "-format=json", "-timeout=2s", "-node=a", name, payload);
      return Diadem.JSON.readTree(answer).at("/Responses/a").stringValue(null);
    }
  }

  private final class Ours implements Product {
    private final List<Daemon> peers = new ArrayList<>();

    @Override
    public Process start(String name, List<String> tags, List<String> handlers) throws IOException {
      ObjectNode config = Diadem.JSON.createObjectNode();
      tags.forEach(config.putArray("tag")::add);
      handlers.forEach(config.putArray("event-handler")::add);
      peers.stream().limit(1).forEach(first -> config.put("seed", first.address()));
      Path file = Files.writeString(folder.resolve(name + ".yml"), config.toString());
      peers.add(daemons.peer(name, Daemons.freePort(), "--config", file.toString()));
      return peers.get(peers.size() - 1).process();
    }

    @Override
    public void tagSecond(String tag) {
      assertThat(peers.get(1).command("tags", tag).code()).isZero();
    }

    @Override
    public void broadcast(String name, String payload) {
      peers.get(1).send("POST", "/v1/broadcast?topic=" + URLEncoder.encode(name, UTF_8), payload);
    }

    @Override
    public String query(String name, String payload) {
      String answer = peers.get(1).send("POST", "/v1/query?prefix=a&topic=" + name, payload).body();
      String reply = Diadem.JSON.readTree(answer).at("/replies/0/payload").stringValue(null);
      return reply == null ? null : new String(Base64.getDecoder().decode(reply), UTF_8);
    }
  }

  /** Through a file, since this JVM may run in a locale that cannot pass such arguments on. */
  private ProcessBuilder inUtf8(List<String> line) throws IOException {
    String words =
        line.stream()
            .map(word -> "'" + word.replace("'", "'\\''") + "'")
            .collect(Collectors.joining(" "));
    Path script = Files.writeString(Files.createTempFile(folder, "line", ".sh"), "exec " + words);
    return new ProcessBuilder("sh", script.toString());
  }

  private String succeed(List<String> line) {
    try {
      Diadem.Result result = Diadem.run(inUtf8(line));
      assertThat(result.code()).as("%s", result).isZero();
      return result.out();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @AfterEach
  void endAgents() {
    agents.forEach(Processes::kill);
  }

  private static List<String> runsIn(Path records) throws IOException {
    var runs = new ArrayList<String>();
    try (Stream<Path> files = Files.list(records)) {
      for (Path file : files.filter(each -> each.toString().endsWith(".run")).sorted().toList()) {
        runs.add(Files.readString(file));
      }
    }
    return runs;
  }

  private static void awaitRun(Path records, String... parts) {
    await()
        .atMost(ofSeconds(60))
        .untilAsserted(
            () -> assertThat(runsIn(records)).anySatisfy(run -> assertThat(run).contains(parts)));
  }

  /** Returns the replies, and then the runs. */
  private List<String> story(Product product) throws IOException {
    Path records = Files.createTempDirectory(folder, "runs");
    Path script = Files.writeString(folder.resolve("handler.sh"), SCRIPT);
    String handler = "sh " + script + " " + records;
    // The second filter makes it run twice for one of the events.
    product.start("a", TAGS, List.of(handler, "member-reap,user:twice=" + handler));
    awaitRun(records, "member-join", "---\na\t");
    Process b = product.start("b", List.of("role=db", "note=" + HOSTILE), List.of());
    awaitRun(records, "member-join", "---\nb\t");
    Process c = product.start("c", List.of(), List.of());
    awaitRun(records, "member-join", "---\nc\t");
    product.tagSecond("v=2");
    awaitRun(records, "member-update", "v=2");
    for (String name : List.of("twice", "empty", HOSTILE)) {
      product.broadcast(name, name.equals("empty") ? "" : name.equals("twice") ? "a\n\tb\n" : name);
      awaitRun(records, "SERF_USER_EVENT=" + name);
    }
    var seen = new ArrayList<String>();
    for (String name : List.of("both", "failing", "silent")) {
      seen.add(name + " gives " + product.query(name, "asked"));
    }
    Tools.run(List.of("sh", "-c", "kill -INT " + b.pid()));
    awaitRun(records, "member-leave", "---\nb\t");
    c.destroyForcibly();
    awaitRun(records, "member-failed", "---\nc\t");
    List<String> runs = runsIn(records);
    for (String variable : List.of("SERF_USER_LTIME", "SERF_QUERY_LTIME")) {
      Pattern time = Pattern.compile("(?m)^" + variable + "=(\\d+)$");
      assertThat(
              runs.stream()
                  .flatMap(run -> time.matcher(run).results())
                  .map(match -> Long.valueOf(match.group(1)))
                  .distinct())
          .hasSizeGreaterThanOrEqualTo(3)
          .isSorted();
    }
    // Serf repeats its last update with each later batch of member events.
    runs.stream()
        .map(SerfHandlersIT::comparable)
        .filter(run -> !run.contains("member-update") || !seen.contains(run))
        .forEachOrdered(seen::add);
    return seen;
  }

  /** Serf lists a member's tags in a random order. */
  private static String comparable(String run) {
    String timeless = run.replaceAll("_LTIME=\\d+", "_LTIME=N");
    if (!run.contains("SERF_EVENT=member-")) {
      return timeless;
    }
    int tags = timeless.lastIndexOf('\t') + 1;
    assertThat(timeless).endsWith("\n");
    return timeless.substring(0, tags)
        + Stream.of(timeless.substring(tags, timeless.length() - 1).split(",", -1))
            .sorted()
            .toList();
  }

  @Test
  void oneScriptRecordsTheSameUnderSerfAndDiadem() throws IOException {
    List<String> underSerf = story(new Serf());
    endAgents();

    assertThat(underSerf).hasSize(16).startsWith("both gives out\nerr", "failing gives null");
    assertThat(story(new Ours())).containsExactlyElementsOf(underSerf);
    assertThat(Path.of("pwned")).doesNotExist();
  }
}

package dev.diadem.bench;

import static java.time.Duration.ofMinutes;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * A daemon of the built distribution on one host of a {@link Lan}, with default settings. It is
 * called through curl on that host.
 */
public final class LanPeer {
  public static final String COMMAND = "../cli/target/diadem/diadem/bin/diadem";

  private static final JsonMapper JSON = new JsonMapper();

  /**
   * What a call gave.
   *
   * @param status 0 if there was no answer
   */
  public record Answer(int status, JsonNode body, double seconds) {
    /** A send that succeeded, or a broadcast that is complete. */
    public boolean isSuccess() {
      return status == 200 && body.path("complete").asBoolean(true);
    }
  }

  private final Lan lan;
  private final int host;
  private final String name;
  private final Process process;
  private final Queue<String> log = new ConcurrentLinkedQueue<>();

  /** Binds the host's address, with host 0 as its seed. */
  public LanPeer(Lan lan, int host) {
    this(lan, host, List.of("--bind", Lan.address(host), "--seed", Lan.address(0)));
  }

  public LanPeer(Lan lan, int host, List<String> flags) {
    this(lan, host, Contender.name(host), flags);
  }

  public LanPeer(Lan lan, int host, String name, List<String> flags) {
    this.name = name;
    this.lan = lan;
    this.host = host;
    var command =
        new ArrayList<>(
            List.of(
                COMMAND,
                "node",
                "--cluster",
                "lan",
                "--insecure",
                "--exit-with-parent",
                "--name",
                name));
    command.addAll(flags);
    this.process = lan.start(host, command, log::add);
  }

  /** Starts a peer on each of the first hosts, and waits until they are legal. */
  public static List<LanPeer> legalCluster(Lan lan, int size) {
    List<LanPeer> peers =
        IntStream.range(0, size).mapToObj(host -> new LanPeer(lan, host)).toList();
    peers.get(0).awaitLegal(size, ofMinutes(2));
    return peers;
  }

  public String name() {
    return name;
  }

  public Process process() {
    return process;
  }

  public String log() {
    return String.join("\n", log);
  }

  public void awaitLegal(int peers, Duration limit) {
    command("check --peers " + peers + " --wait " + limit.toMillis() + "ms");
  }

  /** Runs {@code diadem} on its host, demands that it succeeds, and returns its output. */
  public String command(String arguments) {
    return lan.run(host, COMMAND + " " + arguments);
  }

  /** Reads its events from now on, so that it takes messages. */
  public void listen(Consumer<JsonNode> listener) {
    var connected = new CompletableFuture<Boolean>();
    lan.start(
        host,
        List.of("curl", "-sN", "--noproxy", "127.0.0.1", "http://127.0.0.1:7471/v1/events"),
        line -> {
          if (line.startsWith("data:")) {
            connected.complete(true);
            listener.accept(JSON.readTree(line.substring(5)));
          }
        });
    connected.orTimeout(30, TimeUnit.SECONDS).join();
  }

  private Answer call(String input, String flags, String path) {
    String output =
        lan.run(
            host,
            input
                + " | curl -s --noproxy 127.0.0.1 -H Expect: -w '\\n%{http_code} %{time_total}' "
                + flags
                + " 'http://127.0.0.1:7471"
                + path
                + "' || true");
    int end = output.lastIndexOf('\n');
    String[] figures = output.substring(end + 1).split(" ", -1);
    return new Answer(
        Integer.parseInt(figures[0]),
        JSON.readTree(output.substring(0, end)),
        Double.parseDouble(figures[1]));
  }

  public JsonNode get(String path) {
    return call(":", "", path).body;
  }

  /** With so many bytes as its body. */
  public Answer post(String path, int bytes) {
    return call("head -c " + bytes + " /dev/zero", "--data-binary @-", path);
  }

  public Answer send(LanPeer to, int bytes) {
    return post("/v1/send?peer=" + to.name(), bytes);
  }

  /** Sets the tag {@code v}. */
  public void tag(String value) {
    call("echo '{\"v\": \"" + value + "\"}'", "-X PUT --data-binary @-", "/v1/tags");
  }

  /** Its live members by name, each with its tag {@code v} or an empty string. */
  public Map<String, String> members() {
    return get("/v1/members")
        .path("members")
        .valueStream()
        .collect(
            Collectors.toMap(
                member -> member.path("name").asString(),
                member -> member.at("/tags/v").asString("")));
  }

  /** Its entry of {@code /v1/paths} for a peer. */
  public JsonNode pathTo(LanPeer peer) {
    return get("/v1/paths")
        .path("paths")
        .valueStream()
        .filter(path -> path.path("peer").asString().equals(peer.name()))
        .findFirst()
        .orElseThrow();
  }
}

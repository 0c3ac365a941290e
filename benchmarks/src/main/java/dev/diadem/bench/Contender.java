package dev.diadem.bench;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;

/** A membership daemon, as far as the comparison needs to know it. Host 0 is everybody's seed. */
interface Contender {
  String LAUNCHER = "../cli/target/diadem/diadem/bin/diadem";

  /**
   * Matches a log line about a member, with the groups {@code joined} if it did, and {@code host}.
   */
  Pattern memberLine();

  List<String> command(int host);

  void broadcast(int host, String topic);

  /** The command that lists the members, on host 0. */
  List<String> members();

  static String name(int host) {
    return "n%02d".formatted(host);
  }

  /**
   * Debian's {@code serf}. It retries a join after 1 s and not 30, since its seed starts with it.
   */
  record Serf() implements Contender {
    private static final Pattern MEMBER =
        Pattern.compile("EventMember(?:(?<joined>Join)|Leave|Failed)[^:]*: n(?<host>\\d+)");

    @Override
    public Pattern memberLine() {
      return MEMBER;
    }

    @Override
    public List<String> command(int host) {
      return List.of(
          "serf",
          "agent",
          "-node=" + name(host),
          "-bind=" + Lan.address(host),
          "-retry-join=" + Lan.address(0),
          "-retry-interval=1s");
    }

    @Override
    public List<String> members() {
      return List.of("serf", "members");
    }

    @Override
    public void broadcast(int host, String topic) {
      Lan.sh("ip netns exec h" + host + " serf event -coalesce=false " + topic);
    }
  }

  /**
   * The built distribution. It logs a broadcast, as Serf does, only at the level debug.
   *
   * @param client for one cluster, since its connections would be dead in the next
   */
  record Diadem(Path tokenFile, String token, HttpClient client) implements Contender {
    private static final Pattern MEMBER =
        Pattern.compile("Member (?:(?<joined>joined)|left|failed): n(?<host>\\d+)");

    static Diadem create() throws IOException {
      String token = UUID.randomUUID().toString();
      return new Diadem(
          Files.writeString(Path.of("target/bench-token"), token),
          token,
          HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build());
    }

    @Override
    public Pattern memberLine() {
      return MEMBER;
    }

    @Override
    public List<String> command(int host) {
      return List.of(
          LAUNCHER,
          "node",
          "--cluster=bench",
          "--insecure",
          "--log-level=debug",
          "--name=" + name(host),
          "--bind=" + Lan.address(host),
          "--http=" + Lan.address(host),
          "--token-file=" + tokenFile,
          "--seed=" + Lan.address(0));
    }

    @Override
    public List<String> members() {
      return List.of(
          LAUNCHER, "members", "--api=" + Lan.address(0) + ":7471", "--token-file=" + tokenFile);
    }

    HttpRequest.Builder request(int host, String path) {
      return HttpRequest.newBuilder(URI.create("http://" + Lan.address(host) + ":7471" + path))
          .header("Authorization", "Bearer " + token);
    }

    CompletableFuture<HttpResponse<String>> call(HttpRequest request) {
      return client.sendAsync(request, BodyHandlers.ofString());
    }

    @Override
    public void broadcast(int host, String topic) {
      call(request(host, "/v1/broadcast?topic=" + topic).POST(BodyPublishers.noBody()).build())
          .join();
    }
  }
}

package dev.diadem.cli.admin;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.cli.output.Table;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;

@Command(
    name = "chaos",
    description = "Injects faults into peers that run with --enable-chaos.",
    subcommands = ChaosCommand.Corrupt.class)
public final class ChaosCommand {
  private static final int AT_ONCE = 64;

  private ChaosCommand() {}

  /** Scrambles these peers at the same time. Each result is the peer's answer, or has an error. */
  public static List<JsonNode> corrupt(List<Api> peers, @Nullable Long seed) {
    ExecutorService pool = Executors.newFixedThreadPool(AT_ONCE);
    try {
      List<CompletableFuture<JsonNode>> calls =
          peers.stream()
              .map(peer -> CompletableFuture.supplyAsync(() -> corrupt(peer, seed), pool))
              .toList();
      return calls.stream().map(CompletableFuture::join).toList();
    } finally {
      pool.shutdown();
    }
  }

  private static JsonNode corrupt(Api peer, @Nullable Long seed) {
    try {
      return peer.post(Api.path("/v1/chaos/corrupt", "seed", seed));
    } catch (CommandFailure e) {
      return JsonNodeFactory.instance
          .objectNode()
          .put("name", peer.url())
          .put("error", e.getMessage());
    }
  }

  @Command(
      name = "corrupt",
      description =
          "Replaces all protocol state with arbitrary values. The cluster heals by itself.",
      footer = {"%nExample:", "  diadem chaos corrupt --all && diadem check --wait 30s"})
  static final class Corrupt extends ClientCommand {
    @Option(
        names = "--all",
        description = "Every member, through its own HTTP API, and not only this peer.")
    boolean all;

    @Option(names = "--seed", paramLabel = "N", description = "Fixes the random choices.")
    @Nullable Long seed;

    @Override
    protected int run(Api api) {
      List<JsonNode> results =
          all
              ? corrupt(everyone(api), seed)
              : List.of(api.post(Api.path("/v1/chaos/corrupt", "seed", seed)));
      Table table = Table.withHeader("PEER", "RESULT");
      results.forEach(
          result ->
              table.row(
                  result.path("name"),
                  result.has("error")
                      ? result.path("error")
                      : "scrambled with seed " + Table.text(result.path("seed"))));
      print(
          JsonNodeFactory.instance
              .objectNode()
              .set("peers", JsonNodeFactory.instance.arrayNode().addAll(results)),
          unused -> table);
      return results.stream().anyMatch(result -> result.has("error")) ? 1 : 0;
    }

    private static List<Api> everyone(Api api) {
      JsonNode status = api.get("/v1/self");
      String self = status.path("name").asString();
      boolean local = status.path("view").asString().equals("local");
      return api.get(local ? "/v1/range" : "/v1/members")
          .path("members")
          .valueStream()
          .map(member -> member.path("name").asString().equals(self) ? api : api.of(member))
          .toList();
    }
  }
}

package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.cli.output.Table;
import dev.diadem.internal.identity.BadValue;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;

@Command(
    name = "algorithm",
    description = "Shows every peer's result of an algorithm, or for reachability who hears whom.",
    footer = {"%nExample:", "  diadem algorithm coloring"})
public final class AlgorithmCommand extends ClientCommand {
  @Parameters(paramLabel = "NAME", description = "As given to --algorithm.")
  String name;

  @Override
  protected int run(Api api) {
    if (!name.matches("[\\w.:-]+")) {
      throw new BadValue("'" + name + "' is no algorithm's name; give one as in --algorithm");
    }
    if (name.equals("reachability")) {
      return print(api.get("/v1/algorithms/reachability"), ReachabilityMatrix::of);
    }
    JsonNode answer = api.get("/v1/algorithms/" + name + "?all=true");
    if (answer.path("alone").asBoolean()) {
      return print(
          answer,
          own ->
              table(own)
                  + "\n\nThis peer is in no cluster with others, so only its own result is shown.");
    }
    int code = printGathered(answer, AlgorithmCommand::table, "some peers did not answer");
    if (name.equals("ranks") && repeatsARank(answer)) {
      throw new CommandFailure(
          "two peers have the same rank; if that lasts, some pair cannot talk directly");
    }
    return code;
  }

  private static boolean repeatsARank(JsonNode answer) {
    List<JsonNode> ranks = answer.path("peers").findValues("rank");
    return new HashSet<>(ranks).size() < ranks.size();
  }

  /** Capitals, unless the result is keyed by peers' names or by keys that differ only in case. */
  private static List<String> headings(List<String> fields, JsonNode answer) {
    List<String> capitals = fields.stream().map(field -> field.toUpperCase(Locale.ROOT)).toList();
    boolean namesAPeer =
        answer
            .path("peers")
            .valueStream()
            .anyMatch(peer -> fields.contains(peer.path("name").asString()));
    return namesAPeer || new HashSet<>(capitals).size() < fields.size() ? fields : capitals;
  }

  private static Table table(JsonNode answer) {
    List<String> fields =
        answer
            .path("peers")
            .valueStream()
            .flatMap(peer -> peer.path("state").propertyNames().stream())
            .distinct()
            .toList();
    Table table =
        Table.withHeader(
            Stream.of(List.of("PEER"), headings(fields, answer), List.of("STABLE"))
                .flatMap(List::stream)
                .toArray(String[]::new));
    for (JsonNode peer : answer.path("peers")) {
      table.row(
          Stream.of(
                  List.of(peer.path("name")),
                  fields.stream().map(peer.path("state")::path).toList(),
                  List.of(peer.path("stable")))
              .flatMap(List::stream)
              .toArray());
    }
    return table;
  }
}

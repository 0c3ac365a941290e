package dev.diadem.cli.sim;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.output.Table;
import dev.diadem.simulator.Result;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The results of simulated runs, for people and for programs. */
final class SimReport {
  enum Format {
    TABLE,
    JSON,
    CSV
  }

  private record Column(String key, String title, Function<Result, Number> value) {}

  private static final List<Column> COLUMNS =
      List.of(
          new Column("peers", "peers", Result::peers),
          new Column("loss", "loss", Result::loss),
          new Column(
              "linkedMillis",
              "time to right neighbours (ms)",
              result -> result.linked().toMillis()),
          new Column("legalMillis", "time to legality (ms)", result -> result.legal().toMillis()),
          new Column("messages", "messages", result -> result.traffic().messages()),
          new Column("datagrams", "datagrams", result -> result.traffic().datagrams()),
          new Column("bytes", "bytes", result -> result.traffic().bytes()),
          new Column("meanDegree", "mean degree", Result::meanDegree),
          new Column("maxDegree", "greatest degree", Result::maxDegree),
          new Column("meanHops", "mean hops", Result::meanHops),
          new Column("maxHops", "most hops", Result::maxHops),
          new Column("idleBytesPerSecond", "bytes/s a peer once legal", Result::idleBytes));

  private SimReport() {}

  static String render(List<Result> results, Format format) {
    List<ObjectNode> rows = results.stream().map(SimReport::row).toList();
    long failed = results.stream().filter(result -> result.failure() != null).count();
    return switch (format) {
      case JSON ->
          Api.JSON
              .createObjectNode()
              .put("failed", failed)
              .set("runs", Api.JSON.valueToTree(rows))
              .toPrettyString();
      case CSV ->
          String.join(",", rows.get(0).propertyNames())
              + "\n"
              + rows.stream().map(row -> Table.joined(row, ",")).collect(Collectors.joining("\n"));
      case TABLE ->
          results.size() == 1
              ? single(rows.get(0))
              : summary(rows) + "\n\n" + rows.size() + " runs, " + failed + " failed";
    };
  }

  private static ObjectNode row(Result result) {
    ObjectNode row =
        Api.JSON
            .createObjectNode()
            .put("seed", result.seed())
            .put("legal", result.failure() == null);
    for (Column column : COLUMNS) {
      Number value = column.value.apply(result);
      if (value instanceof Double) {
        row.put(column.key, (double) Math.round(value.doubleValue() * 100) / 100);
      } else {
        row.put(column.key, value.longValue());
      }
    }
    return row.put("trace", HexFormat.of().toHexDigits(result.trace()));
  }

  private static String single(ObjectNode row) {
    var table = new Table().row("seed", row.path("seed")).row("legal", row.path("legal"));
    COLUMNS.forEach(column -> table.row(column.title, row.path(column.key)));
    return table.row("trace", row.path("trace")).toString();
  }

  private static Table summary(List<ObjectNode> rows) {
    Table table = Table.withHeader("", "LEAST", "MEDIAN", "99%", "MOST");
    for (Column column : COLUMNS) {
      List<JsonNode> values =
          rows.stream()
              .map(row -> row.path(column.key))
              .sorted(Comparator.comparingDouble(JsonNode::asDouble))
              .toList();
      int last = values.size() - 1;
      table.row(
          column.title,
          values.get(0),
          values.get(last / 2),
          values.get(last * 99 / 100),
          values.get(last));
    }
    return table;
  }
}

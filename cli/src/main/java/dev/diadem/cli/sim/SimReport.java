package dev.diadem.cli.sim;

import dev.diadem.cli.output.Table;
import dev.diadem.simulator.Result;
import dev.diadem.simulator.history.HistoryResult;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** The results of simulated runs, for people and for programs. */
final class SimReport<R> {
  enum Format {
    TABLE,
    JSON,
    CSV
  }

  private record Column<R>(String key, String title, Function<R, Number> value) {}

  static final SimReport<Result> CONVERGENCE =
      new SimReport<>(
          "legal",
          result -> new Run(result.seed(), result.failure() == null, result.trace()),
          List.of(
              new Column<>("peers", "peers", Result::peers),
              new Column<>("loss", "loss", Result::loss),
              new Column<>(
                  "linkedMillis",
                  "time to right neighbours (ms)",
                  result -> result.linked().toMillis()),
              new Column<>(
                  "legalMillis", "time to legality (ms)", result -> result.legal().toMillis()),
              new Column<>("messages", "messages", result -> result.traffic().messages()),
              new Column<>("datagrams", "datagrams", result -> result.traffic().datagrams()),
              new Column<>("bytes", "bytes", result -> result.traffic().bytes()),
              new Column<>("meanDegree", "mean degree", Result::meanDegree),
              new Column<>("maxDegree", "greatest degree", Result::maxDegree),
              new Column<>("meanHops", "mean hops", Result::meanHops),
              new Column<>("maxHops", "most hops", Result::maxHops),
              new Column<>("idleBytesPerSecond", "bytes/s a peer once legal", Result::idleBytes)));

  static final SimReport<HistoryResult> HISTORY =
      new SimReport<>(
          "passed",
          result -> new Run(result.seed(), result.violation() == null, result.trace()),
          List.of(
              new Column<>("peers", "peers", HistoryResult::peers),
              new Column<>("faults", "faults", result -> result.faults().size()),
              new Column<>("calls", "calls", result -> result.tally().calls()),
              new Column<>(
                  "fanOuts", "ranges, broadcasts and queries", result -> result.tally().fanOuts()),
              new Column<>("complete", "of those, complete", result -> result.tally().complete()),
              new Column<>("excused", "of those, excused", result -> result.tally().excused()),
              new Column<>("expiries", "hand-overs that expired", HistoryResult::expiries),
              new Column<>(
                  "overlapMillis",
                  "two owners after the last fault (ms)",
                  result -> result.longestOverlap().toMillis())));

  /** What every kind of run has. */
  private record Run(long seed, boolean passed, long trace) {}

  private final String verdict;
  private final Function<R, Run> runOf;
  private final List<Column<R>> columns;

  private SimReport(String verdict, Function<R, Run> runOf, List<Column<R>> columns) {
    this.verdict = verdict;
    this.runOf = runOf;
    this.columns = columns;
  }

  String render(List<R> results, Format format) {
    List<ObjectNode> rows = results.stream().map(this::row).toList();
    long failed = results.stream().filter(result -> !runOf.apply(result).passed).count();
    return switch (format) {
      case JSON ->
          JsonNodeFactory.instance
              .objectNode()
              .put("failed", failed)
              .set("runs", JsonNodeFactory.instance.arrayNode().addAll(rows))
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

  private ObjectNode row(R result) {
    Run run = runOf.apply(result);
    ObjectNode row =
        JsonNodeFactory.instance.objectNode().put("seed", run.seed).put(verdict, run.passed);
    for (Column<R> column : columns) {
      Number value = column.value.apply(result);
      if (value instanceof Double) {
        row.put(column.key, (double) Math.round(value.doubleValue() * 100) / 100);
      } else {
        row.put(column.key, value.longValue());
      }
    }
    return row.put("trace", HexFormat.of().toHexDigits(run.trace));
  }

  private String single(ObjectNode row) {
    var table = new Table().row("seed", row.path("seed")).row(verdict, row.path(verdict));
    columns.forEach(column -> table.row(column.title, row.path(column.key)));
    return table.row("trace", row.path("trace")).toString();
  }

  private Table summary(List<ObjectNode> rows) {
    Table table = Table.withHeader("", "LEAST", "MEDIAN", "99%", "MOST");
    for (Column<R> column : columns) {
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

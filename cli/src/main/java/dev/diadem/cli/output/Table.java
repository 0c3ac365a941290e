package dev.diadem.cli.output;

import com.google.protobuf.ByteString;
import dev.diadem.internal.http.JsonText;
import dev.diadem.internal.identity.Text;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Aligned columns. Cells may hold anybody's text, so they are made harmless here. */
public final class Table {
  private final List<List<String>> rows = new ArrayList<>();

  public static Table withHeader(String... titles) {
    return new Table().row((Object[]) titles);
  }

  public static Table ofMembers(Iterable<JsonNode> members) {
    Table table = withHeader("NAME", "ADDRESS", "STATUS", "TAGS");
    members.forEach(
        member ->
            table.row(
                member.path("name"), member.path("address"), member.path("status"), tags(member)));
    return table;
  }

  public static String tags(JsonNode member) {
    return member
        .path("tags")
        .propertyStream()
        .map(tag -> tag.getKey() + "=" + tag.getValue().asString())
        .collect(Collectors.joining(","));
  }

  /** A short text as it is, and anything else by its size. {@code --json} gives the bytes. */
  public static String content(JsonNode base64) {
    var bytes = ByteString.copyFrom(Base64.getDecoder().decode(base64.asString()));
    return bytes.size() <= 1000 && bytes.isValidUtf8()
        ? Text.printable(bytes.toStringUtf8())
        : "(" + bytes.size() + " bytes)";
  }

  public static String payload(JsonNode message) {
    return content(message.path("payload"));
  }

  public static String timeOfDay() {
    return LocalTime.now(ZoneId.systemDefault())
        .format(DateTimeFormatter.ofPattern("HH:mm:ss.SSS"));
  }

  public static String range(JsonNode range) {
    if (!range.isObject()) {
      return "nothing";
    }
    return range.path("from").equals(range.path("to"))
        ? "every key"
        : "from " + text(range.path("from")) + " up to " + text(range.path("to"));
  }

  /** A value as text, with a dash for none. */
  public static String text(Object value) {
    if (value instanceof JsonNode node) {
      return node.isNull() || node.isMissingNode()
          ? "-"
          : Text.printable(node.isValueNode() ? node.asString() : JsonText.write(node));
    }
    return Text.printable(value.toString());
  }

  public static String joined(JsonNode values, String separator) {
    return values.valueStream().map(Table::text).collect(Collectors.joining(separator));
  }

  public Table row(Object... cells) {
    rows.add(Stream.of(cells).map(Table::text).toList());
    return this;
  }

  @Override
  public String toString() {
    var widths = new HashMap<Integer, Integer>();
    for (List<String> row : rows) {
      for (int column = 0; column < row.size(); column++) {
        widths.merge(column, width(row.get(column)), Math::max);
      }
    }
    var lines = new StringJoiner("\n");
    for (List<String> row : rows) {
      var line = new StringBuilder();
      for (int column = 0; column < row.size(); column++) {
        line.append(row.get(column))
            .append(" ".repeat(widths.getOrDefault(column, 0) - width(row.get(column)) + 2));
      }
      lines.add(line.toString().stripTrailing());
    }
    return lines.toString();
  }

  private static int width(String cell) {
    return cell.codePointCount(0, cell.length());
  }
}

package dev.diadem.it.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SortedSet;
import java.util.TreeSet;
import tools.jackson.databind.JsonNode;

/** What a program can rely on in a build, each as one line, so that two builds can be compared. */
final class Facts {
  private final SortedSet<String> lines = new TreeSet<>();

  void add(String subject, Object fact) {
    lines.add(subject + ": " + fact);
  }

  /**
   * Adds each field with its type, and its value if that is a fixed word. A null says only that the
   * field is there.
   */
  void addFields(String subject, JsonNode json) {
    addFields(subject, "$", json);
  }

  private void addFields(String subject, String path, JsonNode json) {
    add(subject, path);
    // What a scramble leaves is arbitrary, so only the names of those fields can be compared.
    if (subject.contains("corrupt") && path.matches(".*\\.state\\.\\w+")) {
      return;
    }
    if (!json.isNull()) {
      add(subject, path + " is " + json.getNodeType());
    }
    if (json.isString() && path.matches(".*\\.(kind|status|view|topology|type)")) {
      add(subject, path + " = " + json.asString());
    }
    if (json.isArray()) {
      json.forEach(element -> addFields(subject, path + "[]", element));
    }
    json.properties()
        .forEach(field -> addFields(subject, path + "." + field.getKey(), field.getValue()));
  }

  void assertSeen(String... facts) {
    assertThat(lines).contains(facts);
  }

  void assertAllHoldIn(Facts other, String description) {
    assertThat(lines.stream().filter(line -> !other.lines.contains(line)))
        .as(description)
        .isEmpty();
  }
}

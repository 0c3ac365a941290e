package dev.diadem.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Keeps the docs from naming what a change has moved or removed. */
class DocsTest {
  private static final Path CHECKOUT = Path.of("..").toAbsolutePath().normalize();

  /** Capitalized words in code style that are no types of ours. */
  private static final Set<String> FOREIGN = Set.of("MeterRegistry");

  private static List<Path> files(Path folder, String pattern) throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      return all.filter(file -> CHECKOUT.relativize(file).toString().matches(pattern))
          .sorted()
          .toList();
    }
  }

  static List<Path> pages() throws IOException {
    var pages = new ArrayList<>(files(CHECKOUT.resolve("docs"), ".*\\.md"));
    pages.addAll(List.of(CHECKOUT.resolve("README.md"), CHECKOUT.resolve("CONTRIBUTING.md")));
    return pages;
  }

  private static List<MatchResult> find(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().toList();
  }

  @ParameterizedTest
  @MethodSource("pages")
  void everyLinkLeadsToAFileAndAHeading(Path page) throws IOException {
    for (MatchResult link : find("]\\((?!http)([^)#]*)(?:#([^)]+))?\\)", Files.readString(page))) {
      Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
      assertThat(target).exists();
      if (link.group(2) != null) {
        assertThat(find("(?m)^#+ (.*)", Files.readString(target)))
            .extracting(
                heading ->
                    heading
                        .group(1)
                        .toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\p{L}\\p{N} -]", "")
                        .replace(' ', '-'))
            .as("the headings of %s", target)
            .contains(link.group(2));
      }
    }
  }

  @Test
  void everyTypeAndMethodThatIsNamedExists() throws IOException {
    var sources = new HashMap<String, String>();
    try (Stream<Path> modules = Files.list(CHECKOUT)) {
      for (Path folder :
          modules.map(module -> module.resolve("src")).filter(Files::exists).toList()) {
        for (Path file : files(folder, ".*\\.(java|proto)")) {
          String text = Files.readString(file);
          find("(?:class|interface|record|enum|message) ([A-Z]\\w+)", text)
              .forEach(type -> sources.merge(type.group(1), text, String::concat));
        }
      }
    }
    find("alert: (\\w+)", Files.readString(CHECKOUT.resolve("deploy/alerts.yml")))
        .forEach(alert -> sources.put(alert.group(1), ""));
    var missing = new ArrayList<String>();
    int named = 0;
    for (Path page : pages()) {
      for (MatchResult name :
          find("`([A-Z][a-z]\\w*)(?:\\.(\\w+))?(?:\\(\\))?`", Files.readString(page))) {
        named++;
        String source = sources.get(name.group(1));
        if (source == null
            ? !FOREIGN.contains(name.group(1))
            : name.group(2) != null
                && find("[\\w>] " + name.group(2) + "( ?[({])", source).isEmpty()) {
          missing.add(page.getFileName() + ": " + name.group());
        }
      }
    }

    assertThat(missing).isEmpty();
    assertThat(named).isGreaterThan(200);
  }

  @Test
  void theRunbookExplainsEveryAlert() throws IOException {
    assertThat(find("alert: (\\w+)", Files.readString(CHECKOUT.resolve("deploy/alerts.yml"))))
        .extracting(alert -> alert.group(1))
        .containsExactlyElementsOf(
            find(
                    "(?m)^\\| `(Diadem\\w+)` \\|",
                    Files.readString(CHECKOUT.resolve("docs/runbook.md")))
                .stream()
                .map(row -> row.group(1))
                .toList());
  }
}

package dev.diadem.simulator.history;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles one class of the core with a bug in it, and demands that the checker finds that bug. */
@Tag("slow")
class PlantedBugsTest {
  private static final Path SOURCES = Path.of("../node/src/main/java/dev/diadem/internal");

  @TempDir Path folder;

  private List<String> withBug(
      String file, String right, String wrong, String campaign, String sought) throws Exception {
    String source = Files.readString(SOURCES.resolve(file));
    assertThat(source).as("the place of the bug").containsOnlyOnce(right);
    Path planted =
        Files.writeString(
            folder.resolve(Path.of(file).getFileName()), source.replace(right, wrong));
    String classPath = System.getProperty("java.class.path");
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "-proc:none",
                    "-encoding",
                    "UTF-8",
                    "-cp",
                    classPath,
                    "-d",
                    folder.toString(),
                    planted.toString()))
        .isZero();
    var urls = new ArrayList<URL>(List.of(folder.toUri().toURL()));
    for (String entry : classPath.split(File.pathSeparator, -1)) {
      urls.add(Path.of(entry).toUri().toURL());
    }
    try (var loader =
        new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      return ((List<?>)
              loader
                  .loadClass(Histories.class.getName())
                  .getMethod(campaign, String.class)
                  .invoke(null, sought))
          .stream().map(String::valueOf).toList();
    }
  }

  private void assertCaught(String guarantee, String file, String right, String wrong)
      throws Exception {
    assertCaught(guarantee, withBug(file, right, wrong, "firstViolation", guarantee));
  }

  private static void assertCaught(String guarantee, List<String> found) {
    assertThat(found)
        .satisfiesExactly(
            violation -> assertThat(violation).startsWith(guarantee + ":"),
            replay -> assertThat(replay).isEqualTo("replays"),
            size -> assertThat(size).matches("[0-3] faults"));
  }

  @Test
  void aSkippedDuplicateFilter() throws Exception {
    assertCaught(
        "at-most-once",
        "services/messaging/Inbox.java",
        "return page == null ? null : page.fateOf(id);",
        "return null;");
  }

  @Test
  void anAnswerThatAlwaysSaysComplete() throws Exception {
    assertCaught(
        "complete", "routing/FanOutTask.java", "new FanOutResult(whole,", "new FanOutResult(true,");
  }

  @Test
  void aRangeThatIsTakenBeforeItIsGivenUp() throws Exception {
    assertCaught(
        "one-owner",
        "ownership/Ownership.java",
        "predecessor.become(handshake.handler());\n      engage(",
        "owned.endAt(handshake.leave() ? null : handshake.successor()); engage(");
  }

  @Test
  void aLookupThatIsDroppedDuringAHandOver() throws Exception {
    assertCaught("lossless", "routing/Router.java", "hold(lookup.build());", "");
  }

  @Test
  void aLeaderThatKeepsItsRankWhileItIsCutOff() throws Exception {
    assertCaught(
        "steady-leader",
        withBug(
            "services/leader/Rank.java",
            "value = LEADER_OUT_OF_TOUCH;",
            "",
            "firstViolationUnderSplits",
            "steady-leader"));
  }

  @Test
  void aHolderThatSaysCompleteBeforeItHasFetchedTheEntries() throws Exception {
    assertCaught(
        "directory",
        "services/directory/Shard.java",
        "phase == Phase.HELD && pulls.values().stream().noneMatch(pull -> pull.owed)",
        "phase == Phase.HELD");
  }

  @Test
  void aFieldThatIsLeftOutOfRepair() throws Exception {
    assertThat(
            withBug(
                "ownership/Predecessor.java",
                "name = wanted;",
                "",
                "firstFailureToHeal",
                "once healed"))
        .singleElement()
        .asString()
        .startsWith("once healed, a broadcast");
  }
}

package dev.diadem.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The distribution, as somebody has it who has no checkout. */
class ArchiveIT {
  @TempDir Path folder;

  @Test
  void everyLinkOfItsPagesLeadsToAFileInIt() throws IOException {
    Pattern link = Pattern.compile("]\\((?!http)([^)#]+)");
    var targets = new ArrayList<Path>();
    try (Stream<Path> files = Files.walk(Diadem.HOME)) {
      for (Path page : files.filter(file -> file.toString().endsWith(".md")).toList()) {
        link.matcher(Files.readString(page))
            .results()
            .forEach(found -> targets.add(page.resolveSibling(found.group(1))));
      }
    }

    assertThat(targets).isNotEmpty().allSatisfy(target -> assertThat(target).exists());
  }

  @Tag("slow")
  @Test
  void theArchiveRunsTheDemoFromAFolderWithASpaceAndThroughASymlink() throws IOException {
    Path home = Files.createDirectory(folder.resolve("my tools"));
    assertThat(
            Diadem.run(
                    new ProcessBuilder(
                        "tar",
                        "-xzf",
                        Diadem.HOME.resolve("../../diadem.tar.gz").toString(),
                        "-C",
                        home.toString()))
                .code())
        .isZero();
    Path link =
        Files.createSymbolicLink(folder.resolve("diadem"), Path.of("my tools/diadem/bin/diadem"));

    Diadem.Result demo =
        Diadem.run(
            new ProcessBuilder(link.toString(), "demo", "--once", "--peers", "3")
                .directory(home.toFile()));

    assertThat(demo.code()).as(demo.err()).isZero();
    assertThat(demo.out()).contains("legal again");
    assertThat(
            Diadem.run(
                    new ProcessBuilder(
                        "bash",
                        "-c",
                        "source <(\"$0\" completion) && complete -p diadem",
                        link.toString()))
                .out())
        .contains("_complete_diadem");
  }
}

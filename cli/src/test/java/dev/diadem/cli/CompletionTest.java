package dev.diadem.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompletionTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "node --topology, skip-plus list corona tiara corona-list tiara-ring family-tree de-bruijn hypercube",
    "node --link, window sdl s2arq",
    "sim --shape, line star tree random seed halves",
    "keys, list install use remove"
  })
  void bashOffersTheWordsThatTheCommandTakes(String typed, String offered) throws IOException {
    var script = new StringWriter();
    Main.run(
        new PrintWriter(script, true),
        new PrintWriter(Writer.nullWriter()),
        Map.of(),
        "completion");
    Path file = Files.writeString(folder.resolve("completion"), script.toString());
    String pressTab =
        """
    source "$0"
    COMP_LINE="diadem $1 " COMP_WORDS=(diadem $1 "")
    COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
    _complete_diadem
    echo "${COMPREPLY[*]}"
    """;

    Process bash = new ProcessBuilder("bash", "-c", pressTab, file.toString(), typed).start();

    assertThat(new String(bash.getInputStream().readAllBytes(), UTF_8).strip().split("\\s+", -1))
        .containsExactly(offered.split(" ", -1));
  }
}

package dev.diadem.cli.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.cli.Main;
import dev.diadem.cli.options.Configuration;
import dev.diadem.internal.identity.BadValue;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;

/**
 * Jazzer's target. A {@code --config} file gives flags, or an error for the user that names the
 * file.
 */
public final class ConfigFuzzer {
  private static final CommandLine LINE = Main.commandLine("node"::equals);

  private ConfigFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    String file = Scratch.write("diadem.yml", input).toString();
    var configuration = new Configuration();
    try {
      LINE.parseArgs(
          configuration
              .complete(
                  LINE.getSubcommands().get("node").getCommandSpec(),
                  List.of("node", "--config", file),
                  Map.of())
              .toArray(String[]::new));
    } catch (BadValue e) {
      assertThat(e.getMessage()).contains(file);
    } catch (CommandLine.MissingParameterException noCluster) {
      assertThat(noCluster.getMessage()).contains("--");
    } catch (CommandLine.ParameterException e) {
      assertThat(configuration.locate(e.getMessage())).contains(file);
    }
  }
}

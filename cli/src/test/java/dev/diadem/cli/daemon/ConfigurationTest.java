package dev.diadem.cli.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.cli.Main;
import dev.diadem.cli.options.Configuration;
import dev.diadem.internal.runtime.config.HostPort;
import dev.diadem.internal.runtime.config.Target;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class ConfigurationTest {
  @TempDir Path folder;

  private String config(String yaml) throws IOException {
    return Files.writeString(folder.resolve("diadem.yml"), yaml).toString();
  }

  private static NodeCommand parse(Map<String, String> environment, String... args) {
    CommandLine line = Main.commandLine(name -> true);
    CommandLine node = line.getSubcommands().get("node");
    line.parseArgs(
        new Configuration()
            .complete(node.getCommandSpec(), List.of(args), environment)
            .toArray(String[]::new));
    return node.getCommand();
  }

  @Test
  void theFileBeatsAnImagesDefaults() throws IOException {
    NodeCommand node =
        parse(
            Map.of("DIADEM_DEFAULT_BIND", "0.0.0.0", "DIADEM_DEFAULT_HTTP", "0.0.0.0"),
            "node",
            "--config=" + config("cluster: c\nhttp: 127.0.0.2:9000\n"));

    assertThat(node.network.bind).isEqualTo("0.0.0.0");
    assertThat(node.network.http).isEqualTo("127.0.0.2:9000");
  }

  @Test
  void flagsBeatTheEnvironmentWhichBeatsTheFile() throws IOException {
    String file =
        config(
            "cluster: file\nname: file\npriority: 3\nseed: [file:1]\ntag: [a=1, b=2]\ndata-dir: data\ninsecure: yes\n");

    NodeCommand node =
        parse(
            Map.of(
                "DIADEM_CONFIG",
                file,
                "DIADEM_CLUSTER",
                "env",
                "DIADEM_NAME",
                "env",
                "DIADEM_SEED",
                "a:1, b:2",
                "DIADEM_INSECURE",
                "0"),
            "node",
            "--name=flag");

    assertThat(
            List.of(
                node.name,
                node.network.cluster,
                node.priority,
                node.seeds,
                node.tags,
                node.dataDir,
                node.network.insecure))
        .containsExactly(
            "flag",
            "env",
            3,
            List.of("a:1", "b:2"),
            List.of("a=1", "b=2"),
            folder.resolve("data"),
            false);
  }

  @Test
  void theVariableOfHandlersIsSplitAtNewlines() {
    NodeCommand node =
        parse(
            Map.of("DIADEM_EVENT_HANDLER", "user,query=cut -d, -f1\r\n\nall.sh\n"),
            "node",
            "--cluster=c");

    assertThat(node.handlers).containsExactly("user,query=cut -d, -f1", "all.sh");
  }

  @Test
  void aHostNamedSrvIsStillAHost() {
    assertThat(Target.parse("srv:7480", 1)).isEqualTo(new HostPort("srv", 7480));
  }

  @ParameterizedTest
  @ValueSource(strings = {"007", "no", "1e3", "0x1F", "1.10", "null", "~", "2026-01-01", "zürich"})
  void aValueStaysTheTextThatWasWritten(String text) throws IOException {
    Path file =
        Files.write(
            folder.resolve("c.yml"),
            ("cluster: c\r\nname: " + text + " \t\r\ntag:\r\n  v: " + text + "\r\n")
                .getBytes(StandardCharsets.UTF_16));

    NodeCommand node = parse(Map.of(), "node", "--config", file.toString());

    assertThat(node.name).isEqualTo(text);
    assertThat(node.tags).containsExactly("v=" + text);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          failure_timeout: 5s        | line 2: unknown key 'failure_timeout'; did you mean 'failure-timeout'?
          link: widnow               | line 2, link: 'widnow' is not one of window, sdl, s2arq; did you mean 'window'?
          leave-timeout: 5           | line 2, leave-timeout: '5' is not a duration
          seed:\\n- a:1\\n- b:c:d      | line 4, seed: 'b:c:d' is not HOST:PORT
          insecure: perhaps          | line 2, insecure: 'perhaps' is not true or false
          cluster: again             | line 2: 'cluster' is given twice
          name:                      | line 2: 'name' has no value
          name: [a, b]               | line 2: 'name' takes one plain value
          name: a: b                 | line 2: this is not YAML
          max-datagram: 1500         | line 2, max-datagram:
          interface: 10.0.0.0/33     | line 2, interface: '10.0.0.0/33' is neither an interface
          event-handler: [usr=x.sh]  | line 2, event-handler: 'usr=x.sh' has a bad filter
          event-handler: A=1 x.sh    | line 2, event-handler: 'A=1 x.sh' has a bad filter (if it has none, put '*=' before it)
          event-handler: user=       | line 2, event-handler: 'user=' has no command
          seed: srv:peers:7470       | line 2, seed: 'srv:peers:7470' is not srv:NAME
          min-members: 0             | line 2, min-members: a leader needs 1 to 65536 members
          key-file: missing          | line 2, key-file:
          """)
  void aMistakeNamesTheFileTheLineAndTheFix(String yaml, String expected) throws IOException {
    String file = config("cluster: c\n" + yaml.replace("\\n", "\n") + "\n");
    var err = new StringWriter();

    int code =
        Main.run(
            new PrintWriter(Writer.nullWriter()),
            new PrintWriter(err, true),
            Map.of(),
            "node",
            "--config",
            file);

    assertThat(err.toString()).hasLineCount(1).startsWith("diadem: " + file + ", " + expected);
    assertThat(code).isEqualTo(2);
  }
}

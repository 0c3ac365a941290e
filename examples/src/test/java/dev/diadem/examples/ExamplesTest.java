package dev.diadem.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ExamplesTest {
  private static List<String> outputOf(Consumer<String[]> main) {
    PrintStream console = System.out;
    var output = new ByteArrayOutputStream();
    System.setOut(new PrintStream(output, true, UTF_8));
    try {
      main.accept(new String[0]);
    } finally {
      System.setOut(console);
    }
    return output.toString(UTF_8).lines().toList();
  }

  @Test
  void shardedWork() {
    assertThat(outputOf(ShardedWork::main))
        .containsExactly("a handles alice", "n handles zoe", "a handles zoe");
  }

  @Test
  void serviceDiscovery() {
    assertThat(outputOf(ServiceDiscovery::main))
        .containsExactly(
            "eu/paris/web uses db.paris.example:5432", "eu/paris/web uses db.ohio.example:5432");
  }

  @Test
  void peersNearby() {
    assertThat(outputOf(PeersNearby::main))
        .containsExactlyInAnyOrder(
            "Paris is near Lille", "Brussels is near Lille", "London is near Lille");
  }

  @Test
  void leaderJob() {
    assertThat(outputOf(LeaderJob::main))
        .containsExactly(
            "first starts the job",
            "first stops the job",
            "second starts the job",
            "second stops the job");
  }

  @ParameterizedTest
  @ValueSource(strings = {"picocli.CommandLine", "ch.qos.logback.classic.Logger"})
  void anApplicationInheritsNeitherPicocliNorLogback(String name) {
    assertThatThrownBy(() -> Class.forName(name)).isInstanceOf(ClassNotFoundException.class);
  }
}

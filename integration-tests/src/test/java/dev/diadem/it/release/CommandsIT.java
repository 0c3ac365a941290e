package dev.diadem.it.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.it.Daemons;
import dev.diadem.it.Diadem;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** A script that was written against a release still works, with its commands or with today's. */
@ForEachRelease
class CommandsIT {
  /** These ask no peer, and every run of the guard starts or reads them. */
  private static final Set<String> RUN_ELSEWHERE =
      Set.of("diadem node", "diadem bootstrap", "diadem completion", "diadem keygen");

  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;

  private final Build release;

  CommandsIT(Build release) {
    this.release = release;
  }

  @Test
  void everyCommandFlagAndChoiceIsStillThere() {
    Facts then = new CommandLine(release).facts();
    then.assertSeen(
        "diadem node: --seed VALUE",
        "diadem chaos corrupt: --all",
        "diadem sim --topology: skip-plus",
        "diadem node --algorithm: coloring");

    then.assertAllHoldIn(
        new CommandLine(Build.CURRENT).facts(), "what " + release + " has and the checkout lacks");
  }

  @Test
  void eachCommandEndsAndAnswersAsItDid() throws IOException {
    Facts then = observe(release, release);
    then.assertSeen("leader --json: $.leader.name is STRING", "send --peer nobody hi: exit 1");

    then.assertAllHoldIn(observe(release, Build.CURRENT), "the release's commands, today's peers");
    then.assertAllHoldIn(observe(Build.CURRENT, release), "today's commands, the release's peers");
    then.assertAllHoldIn(observe(Build.CURRENT, Build.CURRENT), "today's commands, today's peers");
  }

  private Facts observe(Build commands, Build peers) throws IOException {
    var facts = new Facts();
    var succeeded = new ArrayList<String>();
    List<String> known = new CommandLine(commands).commands();
    try (var cluster = new SampleCluster(daemons, peers, List.of("unison"), folder)) {
      for (String sample : Samples.read("commands.txt")) {
        String name = "diadem " + sample.split(" ", 2)[0] + " ";
        if (commands.equals(release)
            && known.stream().noneMatch(line -> (line + " ").startsWith(name))) {
          // It might take a later word for its command.
          continue;
        }
        ProcessBuilder command = commands.command(List.of(cluster.expand(sample).split(" ", -1)));
        command.environment().put("DIADEM_API", cluster.a.api());
        Diadem.Result result =
            sample.matches("(directory )?watch.*") ? firstLine(command) : Diadem.run(command);
        // A sample that is newer than the build says nothing about it.
        if (!result.err().matches("(?s)diadem: unknown (command|option).*")) {
          describe(sample, result, facts);
        } else {
          assertThat(commands).as("%s: %s", sample, result.err()).isNotEqualTo(Build.CURRENT);
        }
        if (result.code() == 0) {
          succeeded.add("diadem " + sample + " ");
        }
      }
    }
    assertThat(peers.equals(release) ? new CommandLine(release).commands() : known)
        .as("commands of %s that no line of commands.txt runs with success", commands)
        .filteredOn(command -> !RUN_ELSEWHERE.contains(command))
        .allMatch(command -> succeeded.stream().anyMatch(line -> line.startsWith(command + " ")));
    return facts;
  }

  private static void describe(String sample, Diadem.Result result, Facts facts) {
    facts.add(sample, "exit " + result.code());
    if (sample.endsWith("json")) {
      facts.addFields(sample, Diadem.JSON.readTree(result.out()));
    } else if (sample.endsWith("csv")) {
      List<String> columns = List.of(result.out().lines().findFirst().orElse("").split(",", -1));
      columns.forEach(name -> facts.add(sample, "column " + columns.indexOf(name) + " " + name));
    }
  }

  /** For a command that runs until it is interrupted. */
  private static Diadem.Result firstLine(ProcessBuilder command) throws IOException {
    Process process = command.start();
    try (BufferedReader out = process.inputReader()) {
      String line = out.readLine();
      return line == null ? new Diadem.Result(1, "", "") : new Diadem.Result(0, line, "");
    } finally {
      process.destroyForcibly();
    }
  }
}

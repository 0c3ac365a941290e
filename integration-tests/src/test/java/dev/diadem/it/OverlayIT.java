package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class OverlayIT {
  @RegisterExtension final Daemons daemons = new Daemons();

  @Tag("slow")
  @Test
  void twelveProcessesReachSkipPlusAndAgainAfterThreeNeighborsAndTheSeedAreKilled() {
    var names =
        new ArrayList<>(
            List.of(
                "Z",
                "ap/tokyo/1",
                "ap/tokyo/2",
                "eu/berlin/1",
                "eu/berlin/10",
                "eu/berlin/2",
                "eu/paris/1",
                "eu/zürich/1",
                "us/east/1",
                "us/west/1",
                "ｚ",
                "𝐳"));
    Collections.shuffle(names);
    System.out.println("Start order: " + names);
    int seed = Daemons.freePort();
    names.forEach(
        name ->
            daemons.peer(
                name,
                name.equals("us/east/1") ? seed : Daemons.freePort(),
                "--seed",
                "127.0.0.1:" + seed));
    daemons.awaitLegal(ofSeconds(90));

    List<Daemon> peers = daemons.running();
    Stream.of(3, 4, 5, 8).map(peers::get).forEach(Daemon::kill);

    daemons.awaitLegal(ofSeconds(30));
    String api = peers.get(0).api();
    assertThat(
            Diadem.run("lookup", "eu/berlin/5", "--json", "--api", api)
                .json()
                .at("/owner/name")
                .asString())
        .isEqualTo("ap/tokyo/2");
    assertThat(Diadem.run("members", "--all", "--prefix", "eu/", "--api", api).out())
        .containsPattern("eu/berlin/10 +\\S+ +failed")
        .containsPattern("eu/zürich/1 +\\S+ +alive");
    assertThat(Diadem.run("topology", "--format", "dot", "--api", api).out())
        .contains("\"Z\" -> \"ap/tokyo/1\" [dir=none];");
  }

  @Test
  void checkFailsAndNamesTheViolationWhileAPeerIsFrozen() {
    List<Daemon> peers = daemons.legalCluster(3, "--failure-timeout", "1m");
    peers.get(1).signal("STOP");

    Diadem.Result frozen = Diadem.run("check", "--api", peers.get(0).api());

    assertThat(frozen.code()).isEqualTo(1);
    assertThat(frozen.out())
        .containsPattern("p01 +unreachable")
        .containsPattern("p00 +extra-neighbor +p01");
    peers.get(1).signal("CONT");
    assertThat(Diadem.run("check", "--wait", "30s", "--api", peers.get(0).api()))
        .isEqualTo(new Diadem.Result(0, "Legal: 3 peers\n", ""));
  }

  @Tag("slow")
  @Test
  void theDemoRunsItsTourAndLeavesNoProcess() {
    Diadem.Result demo = Diadem.run("demo", "--once");

    assertThat(demo.code()).as(demo.err()).isZero();
    assertThat(demo.out())
        .containsSubsequence(
            "Starting 8 peers",
            "●",
            "eu/berlin/orders",
            "Killing eu/berlin/2",
            "now belong to eu/berlin/1");
    List<List<String>> tables =
        Stream.of(demo.out().split("PEER +NEIGHBOURS +MEMBERS +OWNS +LEADER\\n", -1))
            .skip(1)
            .map(rest -> rest.lines().limit(7).toList())
            .toList();
    assertThat(tables).as(demo.out()).hasSize(2);
    assertThat(tables.get(0)).as("the damage").anyMatch(row -> row.contains("wrong"));
    assertThat(tables.get(1))
        .as("the repair")
        .allMatch(row -> row.matches("\\S+ +\\d, all right +7 +from .*"));
    assertThat(
            ProcessHandle.allProcesses().flatMap(process -> process.info().commandLine().stream()))
        .noneMatch(
            line -> line.contains(Diadem.HOME.toString()) && line.contains("--cluster demo-"));
  }

  @Tag("slow")
  @Test
  void theDemoStopsThoughAnotherProcessHasTheIdOfAKilledPeer(@TempDir Path folder) {
    Tools.requireNamespaces();
    String script =
        """
        ip link set lo up
        "$1" demo --peers 3 >out & demo=$!
        until grep -qs 'check --wait' out; do kill -0 $demo; sleep 0.2; done
        peer=$(awk '$3 ~ /^http:/ { print $2; exit }' out)
        kill -KILL $peer
        while [ -e /proc/$peer ]; do sleep 0.2; done
        sleep 1
        until [ -e /proc/$peer ]; do
          echo $((peer - 1)) >/proc/sys/kernel/ns_last_pid
          sleep 60 &
        done
        kill -TERM $demo
        wait $demo
        [ -e /proc/$peer ] || echo "the demo waited for the other process, or ended it"
        """;
    ProcessBuilder shell = Diadem.command(List.of()).directory(folder.toFile());
    shell
        .command()
        .addAll(
            0,
            List.of(
                "unshare",
                "--net",
                "--pid",
                "--kill-child",
                "--mount-proc",
                "sh",
                "-ec",
                script,
                "sh"));

    assertThat(Diadem.run(shell)).isEqualTo(new Diadem.Result(0, "", ""));
  }
}

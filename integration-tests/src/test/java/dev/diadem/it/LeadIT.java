package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.bench.Lan;
import dev.diadem.bench.LanPeer;
import dev.diadem.cli.process.Processes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class LeadIT {
  @RegisterExtension final Hosts hosts = new Hosts();
  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;
  private final List<Process> leads = new ArrayList<>();

  /**
   * Its worker notes its host and its id, and ignores TERM, so that only KILL ends it. timeout(1)
   * puts it in a process group of its own.
   */
  private List<String> job(int host) {
    String worker =
        "trap '' TERM; echo " + host + " $$ >>" + folder.resolve("starts") + "; exec sleep 600";
    return List.of("sh", "-c", "timeout 600 sh -c \"$0\"; true", worker);
  }

  private List<String[]> starts() throws IOException {
    Path file = folder.resolve("starts");
    return Files.exists(file)
        ? Files.readAllLines(file).stream().map(line -> line.split(" ", 2)).toList()
        : List.of();
  }

  /** The hosts on which a copy runs. */
  private List<Integer> copies() throws IOException {
    return starts().stream()
        .filter(start -> Tools.isRunning(Long.parseLong(start[1])))
        .map(start -> Integer.valueOf(start[0]))
        .toList();
  }

  private int awaitOneCopy(Predicate<Integer> where) throws IOException {
    await()
        .atMost(ofSeconds(60))
        .during(ofSeconds(4))
        .untilAsserted(() -> assertThat(copies()).singleElement().matches(where));
    return copies().get(0);
  }

  private List<LanPeer> fivePeersWithJobs(Lan lan) {
    List<LanPeer> peers =
        IntStream.range(0, 5)
            .mapToObj(
                host ->
                    new LanPeer(
                        lan,
                        host,
                        List.of(
                            "--bind",
                            Lan.address(host),
                            "--seed",
                            Lan.address(0),
                            "--min-members=3")))
            .toList();
    peers.get(0).awaitLegal(5, ofSeconds(90));
    for (int host = 0; host < 5; host++) {
      var line = new ArrayList<>(List.of(LanPeer.COMMAND, "lead", "--"));
      line.addAll(job(host));
      leads.add(lan.start(host, line, System.out::println));
    }
    return peers;
  }

  @AfterEach
  void endJobs() throws IOException {
    leads.forEach(Processes::kill);
    for (String[] start : starts()) {
      ProcessHandle.of(Long.parseLong(start[1]))
          .filter(job -> job.info().commandLine().orElse("").endsWith("sleep 600"))
          .ifPresent(ProcessHandle::destroyForcibly);
    }
  }

  @Test
  void afterASplitIntoTwoAndThreeOneCopyRunsAmongTheThree() throws IOException {
    Lan lan = hosts.make(5);
    List<LanPeer> peers = fivePeersWithJobs(lan);
    int first = awaitOneCopy(host -> true);
    List<Integer> two = List.of(first, (first + 2) % 5);

    IntStream.range(0, 5)
        .filter(host -> !two.contains(host))
        .forEach(host -> two.forEach(other -> lan.cut(host, other)));

    int second = awaitOneCopy(host -> !two.contains(host));
    two.forEach(
        host -> assertThat(peers.get(host).get("/v1/leader").path("leader").isNull()).isTrue());
    IntStream.range(0, 5).forEach(host -> lan.run(host, "nft flush ruleset"));
    peers.get(0).awaitLegal(5, ofSeconds(60));
    awaitOneCopy(host -> host == second);
    assertThat(starts()).hasSize(2);
  }

  @Test
  void afterTheLeadersPeerIsFrozenOneCopyRunsElsewhere() throws IOException {
    Lan lan = hosts.make(5);
    List<LanPeer> peers = fivePeersWithJobs(lan);
    int first = awaitOneCopy(host -> true);

    lan.run("kill -STOP " + peers.get(first).process().pid());

    int second = awaitOneCopy(host -> host != first);
    lan.run("kill -CONT " + peers.get(first).process().pid());
    peers.get(0).awaitLegal(5, ofSeconds(60));
    awaitOneCopy(host -> host == second);
    assertThat(starts()).hasSize(2);
  }

  private Process lead(Daemon peer, int host) throws IOException {
    var line = new ArrayList<>(List.of("lead", "--api", peer.api(), "--grace=1s", "--"));
    line.addAll(job(host));
    leads.add(Diadem.command(line).start());
    return leads.get(leads.size() - 1);
  }

  private void awaitCopies(Integer... expected) {
    await()
        .atMost(ofSeconds(30))
        .untilAsserted(() -> assertThat(copies()).containsExactly(expected));
  }

  @Test
  void theCommandFollowsAResignationAndOutlivesNoLead() throws IOException {
    Daemon founder = daemons.legalCluster(1).get(0);
    List<Daemon> peers =
        List.of(founder, daemons.peer("q", Daemons.freePort(), "--seed", founder.address()));
    daemons.awaitLegal(ofSeconds(60));
    Process first = lead(peers.get(0), 0);
    Process second = lead(peers.get(1), 1);
    awaitCopies(0);
    assertThat(peers.get(0).send("POST", "/v1/send?key=p00", "").statusCode())
        .as("lead takes no message")
        .isEqualTo(409);

    peers.get(1).command("leader", "resign");
    awaitCopies(1);
    peers.get(1).command("leader", "resign");
    awaitCopies(0);
    Tools.run(List.of("sh", "-c", "kill -STOP " + first.pid()));
    awaitCopies();
    Tools.run(List.of("sh", "-c", "kill -CONT " + first.pid()));
    awaitCopies(0);
    first.destroyForcibly();
    awaitCopies();
    peers.get(1).command("leader", "resign");
    awaitCopies(1);
    second.toHandle().destroy();

    assertThat(Processes.awaitExit(second)).isZero();
    assertThat(copies()).isEmpty();
    assertThat(peers.get(1).command("lead", "--", "sh", "-c", "echo \"$0\"; exit 9", "--json"))
        .extracting(Diadem.Result::code, Diadem.Result::out)
        .containsExactly(9, "--json\n");
    peers
        .get(1)
        .command("lead", "--", "no-such-job")
        .isOneLineError(2, "'no-such-job' is not found");
  }
}

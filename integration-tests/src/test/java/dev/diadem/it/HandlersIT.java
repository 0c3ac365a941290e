package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class HandlersIT {
  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;

  private String file(String name) {
    return folder.resolve(name).toString();
  }

  private void awaitContent(String name, String content) {
    await()
        .atMost(ofSeconds(30))
        .untilAsserted(() -> assertThat(folder.resolve(name)).content().isEqualTo(content));
  }

  private static void awaitFailures(Daemon peer, String reason, int count) {
    String series = "diadem_handler_failures_total{reason=\"%s\"} %d.0".formatted(reason, count);
    await()
        .atMost(ofSeconds(30))
        .untilAsserted(() -> assertThat(peer.send("GET", "/metrics", "").body()).contains(series));
  }

  private void awaitEnded(String pidFile) throws IOException {
    long pid = Long.parseLong(Files.readString(folder.resolve(pidFile)).strip());
    await().atMost(ofSeconds(30)).until(() -> !Tools.isRunning(pid));
  }

  @Test
  void oneThatHangsFloodsFailsOrIsMissingHarmsOnlyItself() throws IOException {
    Daemon peer =
        daemons
            .legalCluster(
                1,
                "--event-handler-timeout=5s",
                "--event-handler=user=trap '' TERM; (timeout 600 sleep 600 & echo $! >"
                    + file("orphan")
                    + "); sleep 600",
                "--event-handler=user=yes",
                "--event-handler=user=/no/such/handler",
                "--event-handler=user=printf '\\033[2Jgave\\nup'; exit 7",
                "--event-handler=user=wc -c >>" + file("healthy"),
                "--event-handler=query:large=head -c 1048577 /dev/zero",
                "--event-handler=query:daemon=(for i in 1 2 3; do sleep 1; echo more; done; echo lives >"
                    + file("daemon")
                    + ") & echo started")
            .get(0);

    // The one that hangs never reads this.
    assertThat(peer.post("/v1/send?key=k", new byte[1 << 20]).statusCode()).isEqualTo(200);
    assertThat(peer.post("/v1/send?key=k", new byte[1]).statusCode()).isEqualTo(200);

    awaitContent("healthy", "1048577\n2\n");
    awaitFailures(peer, "timeout", 0);
    awaitFailures(peer, "missing", 2);
    awaitFailures(peer, "exit", 2);
    awaitFailures(peer, "output", 2);
    assertThat(peer.command("query", "--topic", "large").out()).hasLineCount(1);
    awaitFailures(peer, "output", 3);
    assertThat(peer.command("query", "--topic", "daemon").out()).contains("started");
    awaitContent("daemon", "lives\n");
    awaitFailures(peer, "timeout", 2);
    awaitEnded("orphan");
    assertThat(peer.logText())
        .contains("was ended after 5s", "exited with 7: \\u001b[2Jgave\\u000aup", "not found");
  }

  @Test
  void theyHearOfTheLeaderTheRangeAndTheirOwnLeaveAndEndWithThePeer() throws IOException {
    Daemon a = daemons.legalCluster(1).get(0);
    daemons.environment().put("LC_ALL", "C");
    Daemon b =
        daemons.peer(
            "q",
            Daemons.freePort(),
            "--seed=" + a.address(),
            "--leave-timeout=5s",
            "--event-handler=query=echo $LC_ALL; echo second",
            "--event-handler=user:deploy=sleep 3; echo done >" + file("deployed"),
            "--event-handler=leader=echo $DIADEM_LEADER $DIADEM_IS_LEADER $(cut -f1) >"
                + file("leader"),
            "--event-handler=ownership=cat >" + file("range"),
            "--event-handler=member-leave=cut -f1 >" + file("left"),
            "--event-handler=member-join=echo $$ >" + file("hung") + "; sleep 600");
    awaitContent("leader", "p00 false p00\n");
    awaitContent("range", "q\tp00\n");

    assertThat(a.command("leader", "resign").out()).contains("q ");
    awaitContent("leader", "q true q\n");
    assertThat(a.send("POST", "/v1/send?peer=q", "").statusCode())
        .as("with no handler")
        .isEqualTo(409);
    assertThat(a.command("query", "--peer", "q").out())
        .isEqualTo("FROM  REPLY\nq     C\nq     second\n");
    a.send("POST", "/v1/send?peer=q&topic=deploy", "");
    b.signal("TERM");

    assertThat(b.awaitExit()).isZero();
    awaitContent("left", "q\n");
    assertThat(folder.resolve("deployed")).hasContent("done");
    awaitEnded("hung");
  }
}

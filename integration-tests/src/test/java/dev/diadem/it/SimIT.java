package dev.diadem.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class SimIT {
  @Tag("slow")
  @ParameterizedTest
  @CsvSource({
    "--cut 0.4-0.1, must have its lower end first",
    "--seeds 0, '--seeds is 1 to 1000000, not 0'",
    "--faults crash --scramble --limit 2400ms --seeds 10, try a longer --limit"
  })
  void aFailureNamesItsCause(String flags, String cause) {
    Diadem.Result run = Diadem.run(("sim --peers 2 " + flags).split(" ", -1));

    assertThat(run.err()).contains(cause);
    assertThat(run.code()).isNotZero();
  }

  @Test
  void aRunWithoutCallsClaimsNoShareOfThem() {
    Diadem.Result run = Diadem.run("sim", "--peers", "2", "--faults", "join", "--limit", "1ms");

    assertThat(run.err()).contains("failed: heals").doesNotContain("were complete");
  }

  @Tag("slow")
  @Test
  void aFailedCampaignPrintsACommandThatReplaysItInAnotherProcess() {
    Diadem.Result campaign =
        Diadem.run(
            "sim",
            "--peers",
            "8-20",
            "--scramble",
            "--loss",
            "10%",
            "--limit",
            "20ms",
            "--seeds",
            "2",
            "--format",
            "csv");
    assertThat(campaign.code()).isEqualTo(1);
    String replay =
        campaign
            .err()
            .lines()
            .filter(line -> line.contains("replay: diadem "))
            .findFirst()
            .orElseThrow();

    Diadem.Result again =
        Diadem.run((replay.replace("  replay: diadem ", "") + " --format csv").split(" ", -1));

    assertThat(again.out().lines()).hasSize(2).isEqualTo(campaign.out().lines().limit(2).toList());
  }

  @Test
  void oneRunIsReportedAndDrawn(@TempDir Path folder) throws Exception {
    Path svg = folder.resolve("run.svg");

    JsonNode run =
        Diadem.run(
                "sim",
                "--peers",
                "32",
                "--shape",
                "halves",
                "--crash",
                "0.25",
                "--json",
                "--svg",
                svg.toString())
            .json()
            .at("/runs/0");

    assertThat(run.path("legal").asBoolean()).isTrue();
    assertThat(run.path("meanHops").asDouble()).isBetween(1.0, 3.0);
    var picture =
        javax.xml.parsers.DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(svg.toFile());
    assertThat(picture.getElementsByTagName("polyline").getLength()).isEqualTo(2);
  }

  /** A lost host is not found within the limit, since the failure timeout is longer. */
  @Tag("slow")
  @Test
  void aViolationIsShrunkAndToldWithACommandThatReplaysIt() {
    Diadem.Result campaign =
        Diadem.run(
            "sim",
            "--peers",
            "6",
            "--faults",
            "crash, loss",
            "--failure-timeout",
            "1m",
            "--limit",
            "20s",
            "--seeds",
            "6");

    assertThat(campaign.code()).isEqualTo(1);
    assertThat(campaign.err())
        .contains("had to be excused", "failed: heals: not legal", "loses its host");
    String replay =
        campaign
            .err()
            .lines()
            .filter(line -> line.contains("replay: diadem "))
            .findFirst()
            .orElseThrow();
    Matcher shrunk = Pattern.compile("--peers ([2-5]) --only-faults \\d+ --seed").matcher(replay);
    assertThat(shrunk.find()).as(replay).isTrue();
    String command = replay.replace("  replay: diadem ", "");
    for (int fewer = 2; fewer < Integer.parseInt(shrunk.group(1)); fewer++) {
      String smaller = command.replaceFirst("--peers \\d", "--peers " + fewer);
      assertThat(Diadem.run(smaller.split(" ", -1)).code()).as(smaller).isZero();
    }
    Diadem.Result again = Diadem.run(command.split(" ", -1));
    assertThat(again.code()).isEqualTo(1);
    assertThat(campaign.err()).contains(again.err().substring(again.err().indexOf("diadem: seed")));
  }

  /** About every second run with splits has an excused call. */
  @Tag("slow")
  @Test
  void tooManyExcusedCallsFailARun() {
    Diadem.Result campaign =
        Diadem.run(
            "sim", "--peers", "4", "--faults", "split", "--seeds", "20", "--max-excused", "0");

    assertThat(campaign.out()).contains("20 runs, 0 failed");
    assertThat(campaign.err()).contains("than --max-excused allows");
    assertThat(campaign.code()).isEqualTo(1);
  }
}

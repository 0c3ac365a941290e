package dev.diadem.cli.sim;

import static java.time.Duration.ofMinutes;

import dev.diadem.cli.options.ProtocolOptions;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Text;
import dev.diadem.simulator.Corruption;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Result;
import dev.diadem.simulator.Scenario;
import dev.diadem.simulator.history.HistoryResult;
import dev.diadem.simulator.history.HistoryScenario;
import dev.diadem.simulator.history.Shrinker;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "sim",
    description =
        "Runs the real protocol on a simulated network until it is legal, and measures it. Under faults, it checks every answer.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {
      "%nExamples:",
      "  diadem sim --peers 200 --shape line --loss 0.1 --svg convergence.svg",
      "  diadem sim --peers 2-200 --shape seed --scramble --loss 0-0.3 --seeds 100",
      "  diadem sim --peers 2-16 --faults mixed --seeds 100"
    })
public final class SimCommand implements Callable<Integer> {
  private static final int MOST_REPORTED = 10;

  /** The share of excused calls is taken of this many at least. */
  private static final int FEWEST_CALLS = 1000;

  private static final Set<String> NOT_FOR_HISTORIES =
      Set.of("--shape", "--scramble-all", "--flip", "--crash", "--svg");
  private static final Set<String> ONLY_FOR_HISTORIES =
      Set.of("--duration", "--only-faults", "--max-excused");

  @Option(
      names = "--peers",
      paramLabel = "N[-M]",
      description = "2 to 50000, or a range to draw from. Default: 100.")
  String peers = "100";

  @Option(
      names = "--shape",
      paramLabel = "NAME",
      description =
          "Who knows whom at the start: line, star, tree (default), random, halves, or seed (all have one live seed).")
  Scenario.Start shape = Scenario.Start.TREE;

  @Option(
      names = "--scramble",
      description = "Scramble every peer, and put ghost packets in flight.")
  boolean scramble;

  @Option(
      names = "--scramble-all",
      description = "Likewise, and fill one table of one peer to its bound.")
  boolean scrambleAll;

  @Option(names = "--flip", description = "Change one value in one peer of a legal cluster.")
  boolean flip;

  @Option(
      names = "--crash",
      paramLabel = "SHARE",
      description = "Lose this share of hosts once the overlay has formed.")
  String crash = "0";

  @Option(
      names = "--loss",
      paramLabel = "SHARE[-SHARE]",
      description = "Datagrams lost, as 0.1 or 10%%, or a range to draw from.")
  String loss = "0";

  @Option(
      names = "--cut",
      paramLabel = "SHARE[-SHARE]",
      description = "Pairs that are cut for good, up to 0.5. Each has a relay.")
  String cut = "0";

  @Option(names = "--duplication", paramLabel = "SHARE", description = "Datagrams duplicated.")
  String duplication = "0";

  @Option(
      names = "--stragglers",
      paramLabel = "SHARE",
      description = "Datagrams that take up to 20 times as long.")
  String stragglers = "0";

  @Option(
      names = "--delay",
      paramLabel = "TIME",
      description = "One way; each datagram takes half of it to all of it. Default: 5ms.")
  Duration delay = Faults.NONE.delay();

  @Option(
      names = "--channel-capacity",
      paramLabel = "N",
      description = "Datagrams that a channel really holds. Default: no limit.")
  int channelCapacity;

  @Mixin HistoryOptions history;

  @Mixin ProtocolOptions protocol;

  @Option(
      names = "--limit",
      paramLabel = "TIME",
      description = "Simulated time after which a run has failed. Default: 2m.")
  Duration limit = ofMinutes(2);

  @Option(names = "--seed", paramLabel = "N", description = "Fixes the whole run. Default: 1.")
  long seed = 1;

  @Option(
      names = "--seeds",
      paramLabel = "N",
      description = "A campaign of this many runs, from --seed upward.")
  int seeds = 1;

  @Option(names = "--format", paramLabel = "table|json|csv", description = "Default: table.")
  SimReport.Format format = SimReport.Format.TABLE;

  @Option(names = "--json", description = "The same as --format json.")
  boolean json;

  @Option(names = "--svg", paramLabel = "FILE", description = "Draw the convergence of one run.")
  @Nullable Path svg;

  @Spec CommandSpec spec;

  @Override
  public Integer call() {
    Scenario scenario = scenario();
    var campaign = new Campaign(seed, seeds, err());
    if (history.given()) {
      refuse(NOT_FOR_HISTORIES, "does not go with --faults or --workload");
      return check(history.scenario(scenario), campaign);
    }
    refuse(ONLY_FOR_HISTORIES, "needs --faults or --workload");
    return converge(scenario, campaign);
  }

  private void refuse(Set<String> flags, String why) {
    for (var option : spec.commandLine().getParseResult().matchedOptions()) {
      if (flags.contains(option.longestName())) {
        throw new BadValue(option.longestName() + " " + why);
      }
    }
  }

  private Corruption corruption() {
    if (flip && (scramble || scrambleAll)) {
      throw new BadValue("--flip needs a legal cluster, so it does not go with --scramble");
    }
    return flip
        ? Corruption.FLIP
        : scrambleAll ? Corruption.SCRAMBLE_ALL : scramble ? Corruption.SCRAMBLE : Corruption.NONE;
  }

  private <R> void print(SimReport<R> report, List<R> results) {
    spec.commandLine()
        .getOut()
        .println(report.render(results, json ? SimReport.Format.JSON : format));
  }

  private int check(HistoryScenario scenario, Campaign campaign) {
    double bound = spread("--max-excused", history.maxExcused, 0, 1).most();
    if (scenario.only() != null && seeds > 1) {
      throw new BadValue("--only-faults replays one run, so it does not go with --seeds");
    }
    List<HistoryResult> results =
        seeds == 1
            ? List.of(scenario.run(seed))
            : campaign.run(scenario::run, result -> result.violation() != null);
    print(SimReport.HISTORY, results);
    var calls = HistoryResult.Tally.sum(results, HistoryResult::tally);
    var directory = HistoryResult.Tally.sum(results, HistoryResult::directory);
    summarize(calls, "calls", "ranges, broadcasts and queries");
    summarize(directory, "directory calls", "finds");
    List<HistoryResult> failures =
        results.stream().filter(result -> result.violation() != null).toList();
    for (HistoryResult failed : failures.subList(0, Math.min(MOST_REPORTED, failures.size()))) {
      HistoryResult shrunk = Shrinker.shrink(scenario, failed);
      err()
          .println(
              "diadem: seed "
                  + failed.seed()
                  + " failed: "
                  + Text.printable(String.valueOf(shrunk.violation())));
      shrunk.story().forEach(line -> err().println("  " + Text.printable(line)));
      String kept =
          shrunk.faults().isEmpty()
              ? "none"
              : shrunk.faults().stream().map(String::valueOf).collect(Collectors.joining(","));
      err()
          .println(
              "  replay: "
                  + replay(failed.seed(), "--peers " + shrunk.peers(), "--only-faults " + kept));
    }
    // One short run in a split may have little else than excused calls.
    boolean tooMany =
        Stream.of(calls, directory)
            .anyMatch(
                tally ->
                    tally.excused() > bound * (double) Math.max(tally.fanOuts(), FEWEST_CALLS));
    if (tooMany) {
      err().println("diadem: more calls had to be excused than --max-excused allows");
    }
    return failures.isEmpty() && !tooMany ? 0 : 1;
  }

  private void summarize(HistoryResult.Tally tally, String all, String judged) {
    if (tally.fanOuts() > 0) {
      err()
          .printf(
              Locale.ROOT,
              "Of %d %s, %d were %s. Of those, %.2f%% were complete and %.2f%% had to be excused.%n",
              tally.calls(),
              all,
              tally.fanOuts(),
              judged,
              100 * tally.completeShare(),
              100 * tally.excusedShare());
    }
  }

  private int converge(Scenario scenario, Campaign campaign) {
    List<Result> results =
        seeds == 1
            ? List.of(scenario.run(seed, sample -> campaign.progress(describe(sample))))
            : campaign.run(
                each -> scenario.run(each, sample -> {}), result -> result.failure() != null);
    print(SimReport.CONVERGENCE, results);
    List<Result> failures = results.stream().filter(result -> result.failure() != null).toList();
    for (Result failed : failures.subList(0, Math.min(MOST_REPORTED, failures.size()))) {
      err()
          .println(
              "diadem: seed "
                  + failed.seed()
                  + " failed: "
                  + Text.printable(String.valueOf(failed.failure())));
      err().println("  replay: " + replay(failed.seed()));
    }
    if (svg != null) {
      draw(svg, results.get(0));
    }
    return failures.isEmpty() ? 0 : 1;
  }

  private Scenario scenario() {
    Scenario.Spread size = spread("--peers", peers, 2, 50_000);
    if (seeds < 1 || seeds > 1_000_000) {
      throw new BadValue("--seeds is 1 to 1000000, not " + seeds);
    }
    if (channelCapacity < 0) {
      throw new BadValue("--channel-capacity is at least 0, not " + channelCapacity);
    }
    if (delay.isZero()) {
      throw new BadValue("--delay must be above 0");
    }
    if (svg != null
        && (seeds > 1 || !Files.isDirectory(svg.toAbsolutePath().resolveSibling(".")))) {
      throw new BadValue("--svg draws a single run, into a folder that exists");
    }
    var faults =
        new Faults(
            delay,
            0,
            share("--duplication", duplication),
            share("--stragglers", stragglers),
            channelCapacity);
    return new Scenario(
        size,
        shape,
        corruption(),
        share("--crash", crash),
        spread("--loss", loss, 0, 0.99),
        spread("--cut", cut, 0, 0.5),
        faults,
        protocol.tuning(),
        limit);
  }

  private static double share(String flag, String text) {
    return spread(flag, text, 0, 0.99).most();
  }

  private static Scenario.Spread spread(String flag, String text, double least, double most) {
    Matcher form =
        Pattern.compile("(\\d*\\.?\\d+)%?(?:-(\\d*\\.?\\d+))?(%)?").matcher(text.strip());
    if (form.matches()) {
      double scale = text.contains("%") ? 100 : 1;
      double low = Double.parseDouble(form.group(1)) / scale;
      double high = form.group(2) == null ? low : Double.parseDouble(form.group(2)) / scale;
      if (low > high) {
        throw new BadValue(flag + ": '" + text + "' must have its lower end first");
      }
      if (least <= low && high <= most) {
        return new Scenario.Spread(low, high);
      }
    }
    var plain =
        new java.text.DecimalFormat(
            "0.##", java.text.DecimalFormatSymbols.getInstance(Locale.ROOT));
    throw new BadValue(
        flag
            + ": '"
            + text
            + "' is not between "
            + plain.format(least)
            + " and "
            + plain.format(most));
  }

  private static String describe(Result.Sample sample) {
    return "at %d ms: %d of %d peers have the right neighbours, %d the right members"
        .formatted(sample.time().toMillis(), sample.linked(), sample.peers(), sample.informed());
  }

  /** The command line of one run, with some flags replaced. */
  private String replay(long failed, String... replaced) {
    var omitted = new HashSet<>(Set.of("--seed", "--seeds", "--format", "--json", "--svg"));
    Stream.of(replaced).forEach(flag -> omitted.add(flag.substring(0, flag.indexOf(' '))));
    var line = new StringJoiner(" ").add("diadem sim");
    for (var option : spec.commandLine().getParseResult().matchedOptions()) {
      if (!omitted.contains(option.longestName())) {
        line.add(option.longestName());
        if (option.arity().max() > 0) {
          line.add(option.originalStringValues().get(0).replace(" ", ""));
        }
      }
    }
    Stream.of(replaced).forEach(line::add);
    return line.add("--seed " + failed).toString();
  }

  private static void draw(Path file, Result result) {
    try {
      Files.writeString(file, ConvergencePlot.svg(result));
    } catch (IOException e) {
      throw new CommandFailure("cannot write " + file + ": " + e);
    }
  }

  private PrintWriter err() {
    return spec.commandLine().getErr();
  }
}

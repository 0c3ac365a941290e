package dev.diadem.cli.sim;

import static java.time.Duration.ofMinutes;

import dev.diadem.cli.options.ProtocolOptions;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Env;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Result;
import dev.diadem.simulator.Scenario;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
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
        "Runs the real protocol on a simulated network until it is legal, and measures it.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {
      "%nExamples:",
      "  diadem sim --peers 200 --shape line --loss 0.1 --svg convergence.svg",
      "  diadem sim --peers 2-200 --shape seed --scramble --loss 0-0.3 --seeds 100"
    })
public final class SimCommand implements Callable<Integer> {
  @Option(
      names = "--peers",
      paramLabel = "N[-M]",
      description = "2 to 20000, or a range to draw from. Default: 100.")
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
      names = "--crash",
      paramLabel = "SHARE",
      description = "Lose this share of hosts once the overlay has formed.")
  String crash = "0";

  @Option(
      names = "--loss",
      paramLabel = "SHARE[-SHARE]",
      description = "Datagrams lost, as 0.1 or 10%%, or a range to draw from.")
  String loss = "0";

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

  private final AtomicLong lastProgress = new AtomicLong(System.nanoTime());

  @Override
  public Integer call() {
    Scenario scenario = scenario();
    List<Result> results =
        seeds == 1 ? List.of(scenario.run(seed, this::show)) : campaign(scenario);
    spec.commandLine()
        .getOut()
        .println(SimReport.render(results, json ? SimReport.Format.JSON : format));
    List<Result> failures = results.stream().filter(result -> result.failure() != null).toList();
    for (Result failed : failures.subList(0, Math.min(10, failures.size()))) {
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
    Scenario.Spread size = spread("--peers", peers, 2, 20_000);
    if (seeds < 1 || seeds > 1_000_000 || channelCapacity < 0 || delay.isZero()) {
      throw new BadValue(
          "--seeds is 1 to 1000000, --channel-capacity is at least 0, and --delay is above 0");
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
        scramble,
        share("--crash", crash),
        spread("--loss", loss, 0, 0.99),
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
      if (least <= low && low <= high && high <= most) {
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

  private List<Result> campaign(Scenario scenario) {
    var done = new AtomicInteger();
    var failed = new AtomicInteger();
    var next = new AtomicInteger();
    var results = new Result[seeds];
    Runnable worker =
        () -> {
          for (int i = next.getAndIncrement(); i < seeds; i = next.getAndIncrement()) {
            results[i] = scenario.run(seed + i, sample -> {});
            failed.addAndGet(results[i].failure() == null ? 0 : 1);
            progress(done.incrementAndGet() + " of " + seeds + " runs, " + failed + " failed");
          }
        };
    Stream.generate(() -> CompletableFuture.runAsync(worker, task -> new Thread(task).start()))
        .limit(Runtime.getRuntime().availableProcessors())
        .toList()
        .forEach(CompletableFuture::join);
    return List.of(results);
  }

  private void show(Result.Sample sample) {
    progress(
        "at %d ms: %d of %d peers have the right neighbours, %d the right members"
            .formatted(
                sample.time().toMillis(), sample.linked(), sample.peers(), sample.informed()));
  }

  private void progress(String line) {
    long last = lastProgress.get();
    if (System.nanoTime() - last > Env.SECOND
        && lastProgress.compareAndSet(last, System.nanoTime())) {
      err().println(line);
    }
  }

  private String replay(long failed) {
    var line = new StringJoiner(" ").add("diadem sim");
    for (var option : spec.commandLine().getParseResult().matchedOptions()) {
      if (!Set.of("--seed", "--seeds", "--format", "--json", "--svg")
          .contains(option.longestName())) {
        line.add(option.longestName());
        if (option.arity().max() > 0) {
          line.add(option.originalStringValues().get(0).replace(" ", ""));
        }
      }
    }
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

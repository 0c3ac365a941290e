package dev.diadem.bench;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A JVM of {@link CallComparison}. Its arguments are the contender, the placement, the index of its
 * first member, and the loads. The one with the first member makes the calls and starts the others.
 */
final class CallProcess {
  static final String RESULT = "result ";
  static final Path KEY_FILE = Path.of("target/bench-key");

  private static final Duration WARM_UP = ofSeconds(6);
  private static final Duration MEASURED = ofSeconds(3);

  /** Eight JVMs that share two cores spend half of their first 40 s under load compiling. */
  private static final Duration FIRST_PASS = ofSeconds(10);

  /** Whose calls are measured. */
  enum Product {
    JGROUPS,
    DIADEM,
    ENCRYPTED;

    @Nullable Path keyFile() {
      return this == ENCRYPTED ? KEY_FILE : null;
    }

    CallMember start(int index) throws Exception {
      return this == JGROUPS ? new JGroupsMember(index) : new DiademMember(index, keyFile());
    }
  }

  /** Where the members run. */
  enum Placement {
    JVM,
    PROCESSES,
    HTTP;

    static Placement parse(String word) {
      return valueOf(word.toUpperCase(Locale.ROOT));
    }
  }

  private CallProcess() {}

  public static void main(String[] args) {
    // Logback's own default is debug, at which both products format a line for every message.
    ((Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME)).setLevel(Level.INFO);
    int status = 0;
    try {
      Product product = Product.valueOf(args[0]);
      int index = Integer.parseInt(args[2]);
      if (index == 0) {
        Placement placement = Placement.parse(args[1]);
        measure(
            cluster(product, placement),
            placement,
            Stream.of(args).skip(3).map(CallLoad::parse).toList());
      } else {
        var unused = product.start(index);
        System.in.transferTo(OutputStream.nullOutputStream());
      }
    } catch (Exception e) {
      System.err.println(List.of(args) + " failed: " + e);
      status = 1;
    }
    ProcessHandle.current()
        .children()
        .forEach(
            child -> {
              child.destroyForcibly();
              child.onExit().join();
            });
    Runtime.getRuntime().halt(status);
  }

  private static CallMember cluster(Product product, Placement placement) throws Exception {
    CallMember caller = placement == Placement.HTTP ? new HttpMember() : product.start(0);
    for (int index = placement == Placement.HTTP ? 0 : 1; index < CallMember.MEMBERS; index++) {
      if (placement == Placement.JVM) {
        var unused = product.start(index);
      } else {
        List<String> command =
            placement == Placement.HTTP
                ? HttpMember.command(index, product.keyFile())
                : Lan.java(CallProcess.class, product, placement, index);
        new ProcessBuilder(command)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
      }
    }
    await().atMost(ofMinutes(2)).until(caller::isReady);
    return caller;
  }

  private static void measure(CallMember caller, Placement placement, List<CallLoad> loads)
      throws InterruptedException {
    var failedInFirstPass = new HashMap<CallLoad, Long>();
    if (placement == Placement.PROCESSES) {
      for (CallLoad load : loads) {
        failedInFirstPass.merge(load, load.run(caller, FIRST_PASS).failed(), Long::sum);
      }
    }
    for (CallLoad load : loads) {
      long failedEarly =
          failedInFirstPass.getOrDefault(load, 0L) + load.run(caller, WARM_UP).failed();
      CallLoad.Result result = load.run(caller, MEASURED);
      System.out.println(RESULT + load + " " + result.withMoreFailed(failedEarly));
    }
  }
}

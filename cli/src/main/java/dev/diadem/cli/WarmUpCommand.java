package dev.diadem.cli;

import static java.time.Duration.ofMillis;

import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import dev.diadem.cli.daemon.Logs;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.internal.security.ClusterKey;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;

/**
 * Loads the classes that a peer and a client use, so that the build can put them in a class-data
 * archive.
 */
@Command(name = "warm-up", hidden = true)
final class WarmUpCommand implements Callable<Integer> {
  @Override
  public Integer call() throws IOException {
    var logs = new Logs();
    logs.level = Logs.Threshold.ERROR;
    logs.start();
    Path key =
        Files.writeString(Files.createTempFile("diadem", ".key"), ClusterKey.generate().encoded());
    Function<String, PeerBuilder> peer =
        name ->
            Peer.builder("warm-up")
                .name(name)
                .bind("127.0.0.1:0")
                .keyFile(key)
                .leaveTimeout(ofMillis(200));
    try (Peer a = peer.apply("a").http("127.0.0.1:0").start();
        Peer b = peer.apply("b").seed(a.self().address()).start()) {
      b.ready().orTimeout(30, TimeUnit.SECONDS).join();
      var unused = b.onMessage("", message -> {});
      // With these, checks and pulls cross the network as well.
      IntStream.range(0, 8)
          .mapToObj(i -> b.directory().publish("k" + i, Payload.EMPTY))
          .toList()
          .forEach(CompletableFuture::join);
      var quiet = new PrintWriter(Writer.nullWriter());
      var joined = new CompletableFuture<Event>();
      var unusedListener =
          a.subscribe(
              event -> {
                if (event instanceof Event.Joined member && member.member().name().equals("c")) {
                  joined.complete(event);
                }
              });
      // It runs until this process exits.
      String[] node = {
        "node",
        "--cluster=warm-up",
        "--name=c",
        "--tag=role=any",
        "--log-level=error",
        "--bind=127.0.0.1:0",
        "--http=127.0.0.1:0",
        "--key-file=" + key,
        "--seed=" + a.self().address()
      };
      var errors = new StringWriter();
      new Thread(
              () -> {
                Main.run(quiet, new PrintWriter(errors), Map.of(), node);
                joined.completeExceptionally(new CommandFailure("a peer stopped: " + errors));
              })
          .start();
      joined.orTimeout(30, TimeUnit.SECONDS).join();
      for (String command :
          List.of(
              "check --wait 10s",
              "members",
              "status --json",
              "lookup b",
              "broadcast hello",
              "send --key b hello",
              "send --key b again",
              "query --topic ping",
              "lookup b --by hash",
              "directory put k hello --ttl 1m",
              "directory get k --nearest",
              "directory delete k")) {
        Main.run(
            quiet,
            quiet,
            Map.of(),
            (command + " --api http://127.0.0.1:" + a.self().httpPort()).split(" ", -1));
      }
    } finally {
      Files.delete(key);
    }
    return 0;
  }
}

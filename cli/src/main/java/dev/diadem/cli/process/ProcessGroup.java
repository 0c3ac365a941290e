package dev.diadem.cli.process;

import java.io.File;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * A child process with everything that it starts. Where the host has setsid(1) it leads a process
 * group, which also holds the processes whose parents have exited.
 */
public final class ProcessGroup {
  private static final Optional<Path> SETSID = find("setsid");
  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  private final Process leader;

  private ProcessGroup(Process leader) {
    this.leader = leader;
  }

  public static ProcessGroup start(ProcessBuilder builder) throws IOException {
    List<String> command =
        Stream.concat(SETSID.stream().map(Path::toString), builder.command().stream()).toList();
    return new ProcessGroup(builder.command(command).start());
  }

  /** The file that a shell would run for this word. */
  static Optional<Path> find(String program) {
    Stream<String> folders =
        program.contains("/")
            ? Stream.of("")
            : Stream.of(
                Objects.requireNonNullElse(System.getenv("PATH"), "/usr/bin:/bin")
                    .split(File.pathSeparator, -1));
    return folders
        .map(folder -> Path.of(folder, program))
        .filter(file -> Files.isExecutable(file) && !Files.isDirectory(file))
        .findFirst();
  }

  public Process leader() {
    return leader;
  }

  /** As kill(1) names it. */
  String id() {
    return (SETSID.isPresent() ? "-" : "") + leader.pid();
  }

  /** Sends TERM, and KILL to what is left after the grace. Returns once the leader has exited. */
  public void end(Duration grace) {
    long began = System.nanoTime();
    List<ProcessHandle> tree = tree();
    if (!signalGroup("TERM")) {
      tree.forEach(ProcessHandle::destroy);
    }
    while (leader.isAlive() || signalGroup("0")) {
      if (System.nanoTime() - began >= grace.toNanos()) {
        tree = Stream.concat(tree.stream(), tree().stream()).toList();
        var unused = signalGroup("KILL");
        break;
      }
      LockSupport.parkNanos(POLL_NANOS);
    }
    // These include any that have left the group.
    tree.forEach(ProcessHandle::destroyForcibly);
    leader.onExit().join();
  }

  /** The id of one that has exited may be another's by now. */
  private List<ProcessHandle> tree() {
    return leader.isAlive()
        ? Stream.concat(Stream.of(leader.toHandle()), leader.descendants()).toList()
        : List.of();
  }

  /** Says whether any process got it. Java can signal no group, so a shell does. */
  private boolean signalGroup(String signal) {
    try {
      return SETSID.isPresent()
          && new ProcessBuilder("/bin/sh", "-c", "kill -s " + signal + " -- " + id())
                  .redirectOutput(Redirect.DISCARD)
                  .redirectError(Redirect.DISCARD)
                  .start()
                  .onExit()
                  .join()
                  .exitValue()
              == 0;
    } catch (IOException noMoreProcesses) {
      return false;
    }
  }
}

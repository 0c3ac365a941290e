package dev.diadem.cli.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * A child process with everything that it starts. Where the host has setsid(1) it leads a session,
 * which also holds the processes whose parents have exited.
 */
public final class Session {
  private static final Optional<Path> SETSID = find("setsid");
  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(50);
  private static final long GIVE_UP_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final int STATE_FIELD = 0;
  private static final int SESSION_FIELD = 3;

  private final Process leader;

  private Session(Process leader) {
    this.leader = leader;
  }

  public static Session start(ProcessBuilder builder) throws IOException {
    List<String> command =
        Stream.concat(SETSID.stream().map(Path::toString), builder.command().stream()).toList();
    restoreLocale(builder.environment());
    return new Session(builder.command(command).start());
  }

  /** The launcher may have replaced it for the JVM's sake. */
  private static void restoreLocale(Map<String, String> environment) {
    String outer = environment.remove("DIADEM_OUTER_LC_ALL");
    if (outer != null) {
      environment.compute("LC_ALL", (name, ours) -> outer.isEmpty() ? null : outer);
    }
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

  /** Sends TERM, and KILL to what is left after the grace. Returns once all have exited. */
  public void end(Duration grace) {
    long began = System.nanoTime();
    var known = new HashSet<ProcessHandle>();
    running(known).forEach(ProcessHandle::destroy);
    for (var left = running(known); !left.isEmpty(); left = running(known)) {
      long overdue = System.nanoTime() - began - grace.toNanos();
      if (overdue >= 0) {
        left.forEach(ProcessHandle::destroyForcibly);
      }
      if (overdue >= GIVE_UP_NANOS) {
        // What is left is another user's, or hangs in the kernel.
        return;
      }
      LockSupport.parkNanos(POLL_NANOS);
    }
    Processes.awaitExit(leader);
  }

  /** Those in the session, the leader's descendants, and those that were either before. */
  private List<ProcessHandle> running(Set<ProcessHandle> known) {
    if (leader.isAlive()) {
      known.add(leader.toHandle());
      leader.descendants().forEach(known::add);
    }
    if (SETSID.isPresent()) {
      String id = Long.toString(leader.pid());
      ProcessHandle.allProcesses()
          .filter(process -> statOf(process, SESSION_FIELD).equals(id))
          .forEach(known::add);
    }
    known.removeIf(process -> !process.isAlive() || statOf(process, STATE_FIELD).equals("Z"));
    return List.copyOf(known);
  }

  /** A field of proc_pid_stat(5), counted from after the name, or empty if there is none. */
  private static String statOf(ProcessHandle process, int field) {
    try {
      String stat = Files.readString(Path.of("/proc/" + process.pid() + "/stat"), ISO_8859_1);
      return stat.substring(stat.lastIndexOf(") ") + 2).split(" ", -1)[field];
    } catch (IOException | IndexOutOfBoundsException gone) {
      return "";
    }
  }
}

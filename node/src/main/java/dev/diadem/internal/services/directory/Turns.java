package dev.diadem.internal.services.directory;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;

/**
 * Lets the writes of one key run one after another. A write carries what the own table has, so one
 * that overlapped a later one could spread a value that is then refused.
 */
final class Turns {
  static final int MAX_WAITING = 1024;

  private record Waiting(long began, Reply<HashedKey> write) {}

  private static final class Line {
    @Capacity(MAX_WAITING)
    final Deque<Waiting> waiting = new ArrayDeque<>();

    /** When the write that has its turn was asked for, from which its time limit counts. */
    long since;
  }

  private final Env env;

  @Capacity(HolderCalls.CAPACITY)
  private final Map<HashedKey, Line> lines = new HashMap<>();

  private int waiting;

  Turns(Env env) {
    this.env = env;
  }

  int size() {
    return lines.size();
  }

  boolean isTaken(HashedKey key) {
    return lines.containsKey(key);
  }

  boolean hasRoomFor(HashedKey key) {
    return waiting < MAX_WAITING || !isTaken(key);
  }

  /** Runs the write once those before it have ended. It must then call {@link #end}. */
  void take(HashedKey key, Runnable write) {
    Line line = lines.get(key);
    if (line == null) {
      line = new Line();
      line.since = env.now();
      lines.put(key, line);
      write.run();
    } else {
      waiting++;
      line.waiting.add(new Waiting(env.now(), Reply.onSuccess(unused -> write.run())));
    }
  }

  /**
   * A write that is refused at once ends from within this, so the next waits for {@link #resume}.
   */
  void end(HashedKey key) {
    Line line = lines.get(key);
    if (line != null && line.waiting.isEmpty()) {
      lines.remove(key);
    } else if (line != null) {
      line.since = -1;
      env.wakeIn(0);
    }
  }

  /** Starts the next write wherever the last has ended, or has been lost to corruption. */
  void resume() {
    if (waiting == 0) {
      return;
    }
    for (HashedKey key : lines.keySet().stream().filter(this::isOver).toList()) {
      while (isOver(key)) {
        Line line = requireNonNull(lines.get(key));
        Waiting next = line.waiting.poll();
        if (next == null) {
          lines.remove(key);
        } else {
          waiting--;
          line.since = next.began;
          next.write.succeed(key);
        }
      }
    }
  }

  private boolean isOver(HashedKey key) {
    Line line = lines.get(key);
    return line != null && env.since(line.since) > DirectoryLimits.TIMEOUT + Env.SECOND;
  }

  void housekeep() {
    lines.entrySet().removeIf(line -> line.getValue().waiting.isEmpty() && isOver(line.getKey()));
    waiting = lines.values().stream().mapToInt(line -> line.waiting.size()).sum();
  }
}

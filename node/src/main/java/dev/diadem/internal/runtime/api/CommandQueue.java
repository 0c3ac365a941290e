package dev.diadem.internal.runtime.api;

import dev.diadem.internal.runtime.net.UdpDriver;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;

/** Takes commands to the protocol thread in batches, each of which is one task there. */
final class CommandQueue {
  /** After so many, the protocol gets a step. */
  private static final int LARGEST_BATCH = 1024;

  private final UdpDriver driver;
  private final Queue<Runnable> commands = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean scheduled = new AtomicBoolean();

  CommandQueue(UdpDriver driver) {
    this.driver = driver;
  }

  /** A command is dropped if the peer stops before its turn. */
  void add(Runnable command) {
    addWithoutFlush(command);
    flush();
  }

  void addWithoutFlush(Runnable command) {
    if (!driver.hasStopped()) {
      commands.add(command);
    }
  }

  /** Has the protocol thread run the commands that wait. */
  void flush() {
    if (!scheduled.get() && !commands.isEmpty() && scheduled.compareAndSet(false, true)) {
      driver.executeIfRunning(this::drain);
    }
  }

  private void drain() {
    try {
      Runnable command;
      for (int i = 0; i < LARGEST_BATCH && (command = commands.poll()) != null; i++) {
        command.run();
        if (i == 1) {
          driver.polling().onBatch();
        }
      }
    } finally {
      scheduled.set(false);
      flush();
    }
  }
}

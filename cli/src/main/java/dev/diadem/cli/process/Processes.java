package dev.diadem.cli.process;

/**
 * Waits for child processes. {@link Process#onExit} is not safe for one that may have exited long
 * ago: it goes by the process id, and so waits for whichever process or thread has that id now.
 */
public final class Processes {
  private Processes() {}

  /** Sends KILL, unless the child has exited, and returns once it has. */
  public static void kill(Process child) {
    awaitExit(child.destroyForcibly());
  }

  /** Returns the exit code. An interrupt does not end the wait, and stays set. */
  public static int awaitExit(Process child) {
    boolean interrupted = false;
    try {
      while (true) {
        try {
          return child.waitFor();
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}

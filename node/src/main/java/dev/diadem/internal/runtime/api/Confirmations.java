package dev.diadem.internal.runtime.api;

import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.runtime.net.UdpDriver;
import java.util.function.LongConsumer;

/**
 * Tells the core which sent messages the readers have taken. A listener that has more to take need
 * not wake the protocol thread for each, so a batch of messages gets one acknowledgement.
 */
final class Confirmations {
  /** The longest that a confirmation waits, if the listener's next call turns out to be slow. */
  private static final long LONGEST_WAIT = 10 * Env.MILLISECOND;

  private final UdpDriver driver;
  private final LongConsumer confirm;
  private final CommandQueue commands;

  /** While this holds, the protocol thread will come for them by itself. */
  private volatile boolean collectionBooked;

  private int expectedInStep;

  Confirmations(UdpDriver driver, LongConsumer confirm) {
    this.driver = driver;
    this.confirm = confirm;
    this.commands = new CommandQueue(driver);
  }

  /** For the protocol thread, as is the next. */
  Confirmation expect(long id) {
    expectedInStep++;
    return new Confirmation(id);
  }

  void afterStep() {
    if (expectedInStep > 1 && !collectionBooked) {
      collectionBooked = true;
      var unused = driver.schedule(this::collect, LONGEST_WAIT);
    }
    expectedInStep = 0;
  }

  private void collect() {
    collectionBooked = false;
    commands.flush();
  }

  /** Passes on those that were {@linkplain Confirmation#defer deferred}. */
  void flush() {
    commands.flush();
  }

  /** Running it confirms one message at once. */
  final class Confirmation implements Runnable {
    private final long id;

    private Confirmation(long id) {
      this.id = id;
    }

    @Override
    public void run() {
      commands.add(() -> confirm.accept(id));
    }

    /** Likewise, for a reader that will {@link #flush} when it has nothing more to take. */
    void defer() {
      commands.addWithoutFlush(() -> confirm.accept(id));
      if (!collectionBooked) {
        commands.flush();
      }
    }
  }
}

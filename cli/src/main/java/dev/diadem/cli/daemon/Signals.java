package dev.diadem.cli.daemon;

import dev.diadem.cli.output.CommandFailure;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.reflect.Proxy;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Handles signals. A shutdown hook could neither choose the exit code nor see a second one. */
public final class Signals {
  /**
   * timeout(1) and some supervisors signal the process and then its group. Nobody types this fast.
   */
  private static final long SAME_SIGNAL_NANOS = TimeUnit.MILLISECONDS.toNanos(80);

  private Signals() {}

  /** The first signal runs {@code stop}, and a later one ends the process at once. */
  public static void onStop(Runnable stop) {
    var first = new AtomicReference<@Nullable Long>();
    Runnable handler =
        () -> {
          long now = System.nanoTime();
          Long earlier = first.compareAndExchange(null, now);
          if (earlier == null) {
            stop.run();
          } else if (now - earlier > SAME_SIGNAL_NANOS) {
            Runtime.getRuntime().halt(1);
          }
        };
    handle(handler, "TERM", "INT");
  }

  /** It stays ignored if it was at the start, as under nohup. */
  static void onHangUp(Runnable action) {
    handle(action, "HUP");
  }

  private static void handle(Runnable handler, String... names) {
    // By reflection, because javac's warning about this supported but internal class has no off
    // switch.
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handlerType = Class.forName("sun.misc.SignalHandler");
      Object proxy =
          Proxy.newProxyInstance(
              handlerType.getClassLoader(),
              new Class<?>[] {handlerType},
              (self, method, args) -> {
                handler.run();
                return null;
              });
      for (String name : names) {
        signal
            .getMethod("handle", signal, handlerType)
            .invoke(null, signal.getConstructor(String.class).newInstance(name), proxy);
      }
    } catch (ReflectiveOperationException e) {
      throw new CommandFailure(
          "this Java runtime cannot handle signals; add the module jdk.unsupported");
    }
  }

  /** Ends the process when its standard input closes, which it does however the parent dies. */
  static void exitWithParent() {
    var watcher =
        new Thread(
            () -> {
              try {
                System.in.transferTo(OutputStream.nullOutputStream());
              } catch (IOException e) {
                // A broken pipe means the same as a closed one.
              }
              Runtime.getRuntime().halt(1);
            },
            "diadem-parent-watch");
    watcher.setDaemon(true);
    watcher.start();
  }
}

package dev.diadem.cli.daemon;

import static java.util.Objects.requireNonNull;

import dev.diadem.ReloadResult;
import dev.diadem.cli.options.ConfigSource;
import dev.diadem.internal.runtime.api.Reloads;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Spec;

/** A command that runs until it is stopped, and reads its configuration again at a reload. */
public abstract class DaemonCommand implements Callable<Integer> {
  @Spec CommandSpec started;

  private final CompletableFuture<Reloads> running = new CompletableFuture<>();
  private @Nullable ConfigSource source;
  private @Nullable CommandSpec lastRead;

  public final void reloadFrom(ConfigSource value) {
    source = value;
  }

  /** Throws what a start with these options would, before it binds anything. */
  abstract void checkOptions();

  /** To be called first, since SIGHUP ends a JVM that does not handle it. */
  final void handleHangUps() {
    Signals.onHangUp(
        () -> {
          var unusedSinceItIsLogged = running.thenCompose(Reloads::start);
        });
  }

  /**
   * Lets reloads begin.
   *
   * @param live for each key that needs no restart, what applies it from a command read afresh
   */
  final <T> void enableReloads(Reloads reloads, Class<T> type, Map<String, Consumer<T>> live) {
    reloads.include(() -> reload(type, live));
    running.complete(reloads);
  }

  private <T> ReloadResult reload(Class<T> type, Map<String, Consumer<T>> live) {
    CommandSpec next =
        requireNonNull(source).read(command -> ((DaemonCommand) command).checkOptions());
    var applied = new ArrayList<String>();
    var needsRestart = new ArrayList<String>();
    for (OptionSpec option : next.options()) {
      String key = option.longestName().substring(2);
      Consumer<T> apply = live.get(key);
      if (apply == null && differs(option, started)) {
        needsRestart.add(key);
      } else if (apply != null && differs(option, lastRead == null ? started : lastRead)) {
        apply.accept(type.cast(next.userObject()));
        applied.add(key);
      }
    }
    lastRead = next;
    return new ReloadResult(applied, needsRestart);
  }

  private static boolean differs(OptionSpec option, CommandSpec earlier) {
    return !Objects.equals(valueOf(option), valueOf(earlier.findOption(option.longestName())));
  }

  /** The order of a list means nothing. */
  private static @Nullable Object valueOf(OptionSpec option) {
    Object value = option.getValue();
    return value instanceof Collection<?> list ? new HashSet<Object>(list) : value;
  }
}

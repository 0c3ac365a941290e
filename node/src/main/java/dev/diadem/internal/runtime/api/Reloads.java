package dev.diadem.internal.runtime.api;

import dev.diadem.ReloadResult;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.runtime.config.Endpoint;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Runs the reloads of one process in turn, and logs and counts each with one line. */
public final class Reloads {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  private final Endpoint endpoint;
  private final NetworkRuntime runtime;
  private volatile Supplier<ReloadResult> configuration =
      () -> new ReloadResult(List.of(), List.of());

  public Reloads(Endpoint endpoint, NetworkRuntime runtime) {
    this.endpoint = endpoint;
    this.runtime = runtime;
  }

  /** Sets what reads a daemon's configuration again. If it throws, it has changed nothing. */
  public void include(Supplier<ReloadResult> value) {
    configuration = value;
  }

  public CompletableFuture<ReloadResult> start() {
    return CompletableFuture.supplyAsync(this::run, runtime.callbacks());
  }

  private synchronized ReloadResult run() {
    ReloadResult result;
    try {
      endpoint.reloadFiles();
      result = configuration.get();
    } catch (RuntimeException e) {
      runtime.driver().count(Count.RELOAD_ERRORS);
      String why = Text.printable(String.valueOf(e.getMessage()));
      LOG.error("Keeping the present settings, because the reload failed: {}", why);
      throw e;
    }
    runtime.driver().count(Count.RELOADS);
    String applied = result.applied().isEmpty() ? "nothing" : String.join(", ", result.applied());
    if (result.needsRestart().isEmpty()) {
      LOG.info("Reloaded. Changed: {}", applied);
    } else {
      String waiting = String.join(", ", result.needsRestart());
      LOG.warn("Reloaded. Changed: {}. Needs a restart: {}", applied, waiting);
    }
    return result;
  }
}

package dev.diadem.cli.daemon;

import dev.diadem.DiademException;
import dev.diadem.bootstrap.BootstrapService;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "bootstrap",
    description =
        "Runs the optional service that introduces peers and tells leavers when it is safe to exit.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {
      "%nExample:",
      "  diadem bootstrap --cluster shop",
      "  diadem node --cluster shop --bootstrap 127.0.0.1:7472"
    })
public final class BootstrapCommand implements Callable<Integer> {
  @Mixin NetworkOptions network;

  @Mixin Logs logs;

  @Override
  public Integer call() {
    logs.start();
    network.prepareCipher();
    CompletableFuture<Void> signal = network.stopSignal();
    try (var service = new BootstrapService(network.ofService())) {
      if (CompletableFuture.anyOf(signal, service.failure()).join() instanceof DiademException e) {
        throw e;
      }
    }
    return 0;
  }
}

package dev.diadem.cli.daemon;

import dev.diadem.DiademException;
import dev.diadem.bootstrap.BootstrapService;
import java.util.Map;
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
public final class BootstrapCommand extends DaemonCommand {
  @Mixin NetworkOptions network;

  @Mixin Logs logs;

  @Override
  public Integer call() {
    handleHangUps();
    logs.start();
    network.prepareCipher();
    CompletableFuture<Void> signal = network.stopSignal();
    try (var service = new BootstrapService(network.ofService())) {
      enableReloads(
          service.reloads(),
          BootstrapCommand.class,
          Map.of("log-level", next -> next.logs.applyLevel()));
      if (CompletableFuture.anyOf(signal, service.failure()).join() instanceof DiademException e) {
        throw e;
      }
    }
    return 0;
  }

  @Override
  void checkOptions() {
    var unused = network.ofService().local();
  }
}

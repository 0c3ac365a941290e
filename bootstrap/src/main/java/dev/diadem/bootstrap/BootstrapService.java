package dev.diadem.bootstrap;

import dev.diadem.DiademException;
import dev.diadem.bootstrap.oracle.ServiceCore;
import dev.diadem.internal.http.KeyRoutes;
import dev.diadem.internal.http.Routes;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.metrics.GaugeDefinition;
import dev.diadem.internal.metrics.Meters;
import dev.diadem.internal.runtime.api.Reloads;
import dev.diadem.internal.runtime.config.AddressChoice;
import dev.diadem.internal.runtime.config.Endpoint;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.runtime.net.Transport;
import dev.diadem.internal.runtime.net.UdpDriver;
import dev.diadem.internal.security.KeyRotation;
import java.security.SecureRandom;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A running bootstrap service, with its health and metrics routes. */
public final class BootstrapService implements AutoCloseable {

  public static final int HTTP_PORT = 7473;

  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Bootstrap");

  private final NetworkRuntime runtime;
  private final Reloads reloads;

  public BootstrapService(Endpoint endpoint) {
    runtime = new NetworkRuntime(endpoint, Transport.best());
    reloads = new Reloads(endpoint, runtime);
    UdpDriver driver = runtime.driver();
    var core = new ServiceCore(runtime.address(), driver, new SecureRandom());
    driver.drive(core, change -> {});
    runtime.followAddress(() -> AddressChoice.Needs.NOBODY);
    var meters =
        new Meters(
            core.env(),
            gauges(core).stream()
                .map(gauge -> gauge.withValue(() -> driver.call(gauge.value())))
                .toList());
    runtime.serve(
        () ->
            new KeyRoutes(KeyRotation.alone("bootstrap", endpoint.keys()))
                .addTo(
                    Routes.basic(
                        runtime::ping,
                        () ->
                            driver.call(core::warm)
                                ? null
                                : "the service is still waiting for every peer to register",
                        meters::scrape)));
    LOG.info(
        "Bootstrap service of cluster {} started: {}",
        Text.printable(endpoint.cluster()),
        runtime.describe());
  }

  public static List<GaugeDefinition> gauges(ServiceCore core) {
    return List.of(
        new GaugeDefinition(
            "bootstrap.leases",
            "Peers that hold a lease with this bootstrap service",
            () -> core.leased().size()),
        new GaugeDefinition(
            "bootstrap.parts",
            "Parts that the overlay is in, as this bootstrap service sees it",
            core::parts));
  }

  public Reloads reloads() {
    return reloads;
  }

  /** Completes, with the reason, if the service can no longer work and must be closed. */
  public CompletableFuture<DiademException> failure() {
    return runtime.failure().copy();
  }

  @Override
  public void close() {
    LOG.info("Bootstrap service stopped");
    runtime.close();
  }
}

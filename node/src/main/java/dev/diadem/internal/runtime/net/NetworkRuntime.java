package dev.diadem.internal.runtime.net;

import static java.time.Duration.ofSeconds;

import dev.diadem.DiademException;
import dev.diadem.internal.http.Authorization;
import dev.diadem.internal.http.HttpServer;
import dev.diadem.internal.http.Routes;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.memory.HeapBudget;
import dev.diadem.internal.runtime.config.AddressChoice;
import dev.diadem.internal.runtime.config.Endpoint;
import dev.diadem.internal.runtime.config.HostPort;
import dev.diadem.internal.security.ClusterKeys;
import dev.diadem.internal.security.TlsFiles;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import io.netty.channel.ServerChannel;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The threads and sockets of one process on the network. The protocol has a thread to itself; HTTP
 * has a second, and users' code and name lookups run on a pool, so that none of them can delay a
 * heartbeat.
 */
public final class NetworkRuntime implements AutoCloseable {
  private static final Duration FILE_CHECKS = ofSeconds(2);

  private final Transport transport;
  private final EventLoop protocolLoop;
  private final EventLoop sideLoop;
  private final ExecutorService callbacks;
  private final UdpDriver driver;
  private final @Nullable HttpServer http;
  private final AdvertisedAddress address;
  private final Endpoint endpoint;
  private final Resolver.NameService names;
  private final Watchdog watchdog = new Watchdog();
  private final Polling polling = new Polling();
  private final CoreCharge coreMemory = new CoreCharge(budget());

  /** Binds the sockets. Nothing is served until {@link UdpDriver#drive} and {@link #serve}. */
  public NetworkRuntime(Endpoint endpoint, Transport transport) {
    this(endpoint, transport, Resolver.SYSTEM, List.of());
  }

  /** Likewise for a process that has to reach these addresses. */
  public NetworkRuntime(
      Endpoint endpoint, Transport transport, Resolver.NameService names, List<Address> targets) {
    this.endpoint = endpoint;
    this.names = names;
    this.transport = transport;
    // The side loop keeps the JVM running, since the protocol thread must not if it hangs.
    this.protocolLoop =
        transport.newLoop(new DefaultThreadFactory("diadem-protocol", true), polling::pause);
    this.sideLoop = transport.newLoop(new DefaultThreadFactory("diadem-http"));
    sideLoop.execute(() -> {});
    this.callbacks =
        Executors.newCachedThreadPool(new DefaultThreadFactory("diadem-callback", true));
    try {
      driver = new UdpDriver(transport, protocolLoop, polling, watchdog, coreMemory, endpoint);
      address = new AdvertisedAddress(endpoint, driver, targets);
      http = endpoint.http() == null ? null : listen(endpoint.http());
    } catch (RuntimeException | Error e) {
      stopThreads();
      throw e;
    }
  }

  private HttpServer listen(HostPort bind) {
    InetSocketAddress local = bind.resolve("--http");
    return new HttpServer(
        new Authorization(endpoint.token(), local.getAddress()),
        endpoint.tls(),
        budget(),
        driver::count,
        bootstrap -> {
          ChannelFactory<ServerChannel> sockets = transport::newServerChannel;
          ChannelFuture bound = bootstrap.group(sideLoop).channelFactory(sockets).bind(local);
          return Transport.bound(bound, "HTTP", bind, "--http");
        });
  }

  public HeapBudget budget() {
    return HeapBudget.OF_PROCESS;
  }

  public UdpDriver driver() {
    return driver;
  }

  /**
   * Completes, with the reason, if the protocol thread dies or hangs. The owner must then close.
   */
  public CompletableFuture<DiademException> failure() {
    return watchdog.failure();
  }

  /** Completes on the HTTP thread once the protocol thread has run, so never if that hangs. */
  public CompletableFuture<Void> ping() {
    var answered = new CompletableFuture<Void>();
    driver.execute(() -> answered.complete(null));
    return answered.thenRunAsync(() -> {}, sideLoop);
  }

  public Address address() {
    return address.get();
  }

  /** Keeps the advertised address right, unless it is fixed. */
  public void followAddress(Supplier<AddressChoice.Needs> needs) {
    if (!address.isFixed()) {
      every(ofSeconds(1), () -> address.update(needs));
    }
  }

  public int httpPort() {
    return http == null ? 0 : http.address().getPort();
  }

  /** For the log. */
  public String describe() {
    String api =
        http == null
            ? "no HTTP"
            : "HTTP on "
                + (endpoint.tls() == null ? "http://" : "https://")
                + NetUtil.toSocketAddressString(http.address());
    String protection =
        endpoint.keys() == null ? "not encrypted" : endpoint.keys().keys().get(0).toString();
    return "UDP on "
        + address.get()
        + " ("
        + Text.word(transport)
        + ", "
        + protection
        + "), "
        + api;
  }

  /** Begins to serve HTTP, and to follow the key file and the TLS files. */
  public void serve(Supplier<Routes> routes) {
    ClusterKeys keys = endpoint.keys();
    if (keys != null) {
      every(
          FILE_CHECKS, reporting(Count.KEY_FILE_ERRORS, "Keeping the present keys", keys::reload));
    }
    TlsFiles tls = endpoint.tls();
    if (tls != null) {
      every(
          FILE_CHECKS,
          reporting(Count.CERTIFICATE_ERRORS, "Keeping the present certificate", tls::reload));
      every(
          FILE_CHECKS,
          reporting(Count.CERTIFICATE_ERRORS, "Clients will refuse HTTPS", tls::checkDates));
    }
    if (http != null) {
      http.serve(routes.get());
    }
  }

  private Runnable reporting(Count kind, String consequence, Runnable check) {
    return () -> {
      try {
        check.run();
      } catch (BadValue e) {
        driver.report(kind, consequence + ", because " + e.getMessage());
      }
    };
  }

  /** Unlike {@link #callbacks}, it refuses tasks once the runtime is closing. */
  public Executor pool() {
    return callbacks;
  }

  public Executor callbacks() {
    return task -> {
      try {
        callbacks.execute(task);
      } catch (RejectedExecutionException e) {
        // Closing, so there is no protocol left to protect from the task.
        task.run();
      }
    };
  }

  /** Repeats a task that may block, until the runtime closes. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void every(Duration period, Runnable task) {
    var idle = new Semaphore(1);
    Runnable once =
        () -> {
          try {
            task.run();
          } catch (DiademException closing) {
            // The task asked a core that has just stopped.
          } finally {
            idle.release();
          }
        };
    // On a disk that hangs, the repeats must not pile up.
    sideLoop.scheduleWithFixedDelay(
        () -> {
          if (idle.tryAcquire()) {
            callbacks.execute(once);
          }
        },
        period.toMillis(),
        period.toMillis(),
        TimeUnit.MILLISECONDS);
  }

  public Resolver newResolver() {
    return new Resolver(
        names, sideLoop, callbacks, error -> driver.report(Count.DNS_ERRORS, error));
  }

  @Override
  public void close() {
    if (http != null) {
      http.drain();
    }
    stopThreads();
  }

  private void stopThreads() {
    // A loop closes its channels when it stops.
    var protocolStopped = protocolLoop.shutdownGracefully(0, 2, TimeUnit.SECONDS);
    sideLoop.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
    boolean waiting = true;
    while (waiting) {
      waiting = !protocolStopped.awaitUninterruptibly(1, TimeUnit.SECONDS) && !watchdog.hasFailed();
    }
    watchdog.close();
    coreMemory.close();
    callbacks.shutdown();
    try {
      // Listeners get a moment for their last events. One that blocks is then interrupted.
      if (!callbacks.awaitTermination(1, TimeUnit.SECONDS)) {
        callbacks.shutdownNow();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    QueuedLog.flush();
  }
}

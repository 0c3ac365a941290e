package dev.diadem.internal.runtime;

import dev.diadem.DiademException;
import dev.diadem.internal.http.HttpServer;
import dev.diadem.internal.http.Routes;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.wire.Envelope;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import io.netty.channel.ServerChannel;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The threads and sockets of one process on the network. The protocol has a thread to itself; HTTP
 * and DNS share a second, and users' code runs on a pool, so that none of them can delay a beat.
 */
public final class Station implements AutoCloseable {
  private final Transport transport;
  private final EventLoop protocolLoop;
  private final EventLoop sideLoop;
  private final ExecutorService callbacks;
  private final UdpDriver driver;
  private final @Nullable HttpServer http;
  private final Address address;

  /** Binds the sockets. Nothing is served until {@link #serve} and {@link UdpDriver#drive}. */
  public Station(Endpoint endpoint, Transport transport) {
    this.transport = transport;
    this.protocolLoop = transport.newLoop("diadem-protocol");
    this.sideLoop = transport.newLoop("diadem-http");
    this.callbacks =
        Executors.newCachedThreadPool(new DefaultThreadFactory("diadem-callback", true));
    try {
      driver =
          new UdpDriver(transport, protocolLoop, new Envelope(endpoint.cluster()), endpoint.bind());
      address = endpoint.advertised(driver.localAddress());
      http = endpoint.http() == null ? null : listen(endpoint.http());
    } catch (RuntimeException e) {
      stopThreads();
      throw e;
    }
  }

  private HttpServer listen(HostPort bind) {
    return new HttpServer(
        bootstrap -> {
          ChannelFactory<ServerChannel> sockets = transport::newServerChannel;
          ChannelFuture bound =
              bootstrap.group(sideLoop).channelFactory(sockets).bind(bind.resolve("--http"));
          return Transport.bound(bound, "HTTP", bind, "--http");
        });
  }

  public UdpDriver driver() {
    return driver;
  }

  public Address address() {
    return address;
  }

  public int httpPort() {
    return http == null ? 0 : http.address().getPort();
  }

  /** For the log. */
  public String describe() {
    String api =
        http == null
            ? "no HTTP"
            : "HTTP on http://" + NetUtil.toSocketAddressString(http.address());
    return "UDP on " + address + " (" + transport.name().toLowerCase(Locale.ROOT) + "), " + api;
  }

  public void serve(Supplier<Routes> routes) {
    if (http != null) {
      http.serve(routes.get());
    }
  }

  Executor callbacks() {
    return task -> {
      try {
        callbacks.execute(task);
      } catch (RejectedExecutionException e) {
        // Closing, so there is no protocol left to protect from the task.
        task.run();
      }
    };
  }

  /** Repeats a task that may block, until the station closes. */
  @SuppressWarnings("FutureReturnValueIgnored")
  void every(Duration period, Runnable task) {
    sideLoop.scheduleWithFixedDelay(
        () ->
            callbacks.execute(
                () -> {
                  try {
                    task.run();
                  } catch (DiademException closing) {
                    // The task asked a core that has just stopped.
                  }
                }),
        period.toMillis(),
        period.toMillis(),
        TimeUnit.MILLISECONDS);
  }

  Resolver newResolver(Consumer<String> onError) {
    return new Resolver(transport, sideLoop, null, onError);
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
    var stopped =
        Stream.of(protocolLoop, sideLoop)
            .map(loop -> loop.shutdownGracefully(0, 2, TimeUnit.SECONDS))
            .toList();
    stopped.forEach(loop -> loop.awaitUninterruptibly());
    callbacks.shutdown();
    try {
      // Listeners get a moment for their last events. One that blocks is then interrupted.
      if (!callbacks.awaitTermination(1, TimeUnit.SECONDS)) {
        callbacks.shutdownNow();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}

package dev.diadem.bench;

import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.link.Outcome;
import dev.diadem.internal.link.Receipt;
import dev.diadem.internal.runtime.config.Endpoint;
import dev.diadem.internal.runtime.config.HostPort;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.runtime.net.Transport;
import dev.diadem.internal.runtime.net.UdpDriver;
import dev.diadem.internal.security.KeyFile;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A link on the daemon's own Netty runtime. */
final class DiademPipe implements Pipe {
  /** Enough to keep a full window in flight and as much again waiting. */
  private static final int BACKLOG_BYTES = 600_000;

  private final UdpDriver driver;
  private final LinkStack link;
  private final Thread protocolThread;

  DiademPipe(int end, Tuning tuning, @Nullable Path keyFile, Consumer<byte[]> listener) {
    var endpoint =
        new Endpoint(
            "bench",
            new HostPort(Lan.address(end), PORT),
            null,
            null,
            null,
            keyFile == null ? null : new KeyFile(keyFile),
            true,
            null,
            null);
    driver = new NetworkRuntime(endpoint, Transport.best()).driver();
    link = LinkStack.of(end, tuning, driver, payload -> listener.accept(payload.toByteArray()));
    driver.drive(link.layers(), change -> {});
    protocolThread = driver.call(Thread::currentThread);
  }

  @Override
  public void send(byte[] message) {
    if (Thread.currentThread().equals(protocolThread)) {
      link.offer(message, Receipt.NONE);
    } else {
      driver.execute(() -> link.offer(message, Receipt.NONE));
    }
  }

  @Override
  public void flood(byte[] message) {
    var again =
        new Receipt() {
          @Override
          public void completed(Outcome outcome) {
            link.offer(message, this);
          }
        };
    driver.execute(
        () ->
            IntStream.range(0, BACKLOG_BYTES / message.length)
                .forEach(i -> link.offer(message, again)));
  }
}

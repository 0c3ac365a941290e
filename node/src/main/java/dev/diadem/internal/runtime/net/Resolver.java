package dev.diadem.internal.runtime.net;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.runtime.config.HostPort;
import io.netty.channel.EventLoop;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Keeps lists of addresses resolved, for ever and off the protocol thread. A name that fails to
 * resolve keeps its last addresses, since stale ones are harmless and may be all there is.
 */
public final class Resolver {
  private static final long FIRST_INTERVAL_MILLIS = 500;
  private static final long LONGEST_INTERVAL_MILLIS = 10_000;
  private static final int MAX_RECORDS = 256;

  /** Gives all addresses of a name, and may block. */
  public interface NameService {
    InetAddress[] lookUp(String host) throws UnknownHostException;
  }

  /** The host's own resolver, so that names mean what they do to its other programs. */
  public static final NameService SYSTEM = InetAddress::getAllByName;

  private final NameService names;
  private final EventLoop loop;
  private final Executor pool;
  private final Consumer<String> onError;

  Resolver(NameService names, EventLoop loop, Executor pool, Consumer<String> onError) {
    this.names = names;
    this.loop = loop;
    this.pool = pool;
    this.onError = onError;
  }

  /**
   * Tells the listener all addresses of these targets: at once those that need no DNS, then
   * changes.
   */
  public void follow(List<HostPort> targets, Consumer<List<Address>> listener) {
    var known = new LinkedHashMap<HostPort, List<Address>>();
    Runnable report =
        () -> listener.accept(known.values().stream().flatMap(List::stream).distinct().toList());
    for (HostPort target : targets) {
      InetAddress ip = target.literal();
      known.put(target, ip == null ? List.of() : List.of(new Address(ip, target.port())));
    }
    report.run();
    for (HostPort target : targets) {
      if (target.literal() == null) {
        Consumer<List<Address>> update =
            addresses -> {
              if (!addresses.equals(known.put(target, addresses))) {
                report.run();
              }
            };
        loop.execute(() -> refresh(target, update, FIRST_INTERVAL_MILLIS));
      }
    }
  }

  /** The addresses of one target, now. */
  public CompletableFuture<List<Address>> once(HostPort target) {
    InetAddress ip = target.literal();
    if (ip != null) {
      return CompletableFuture.completedFuture(List.of(new Address(ip, target.port())));
    }
    try {
      return CompletableFuture.supplyAsync(() -> resolve(target), pool);
    } catch (RejectedExecutionException e) {
      return CompletableFuture.failedFuture(UdpDriver.closed());
    }
  }

  private List<Address> resolve(HostPort target) {
    try {
      return addresses(List.of(names.lookUp(target.host())), target.port());
    } catch (UnknownHostException e) {
      // The message is the name, and then the reason unless the answer came from the JDK's cache.
      throw new DiademException(Reason.OUTCOME_UNKNOWN, "cannot resolve " + e.getMessage());
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The timer ends with the loop.
  private void refresh(HostPort target, Consumer<List<Address>> update, long intervalMillis) {
    once(target)
        .whenCompleteAsync(
            (addresses, failure) -> {
              if (loop.isShuttingDown()) {
                return;
              }
              long next = Math.min(2 * intervalMillis, LONGEST_INTERVAL_MILLIS);
              loop.schedule(
                  () -> refresh(target, update, next), intervalMillis, TimeUnit.MILLISECONDS);
              if (failure == null) {
                update.accept(addresses);
              } else {
                String why = Objects.requireNonNullElse(failure.getCause(), failure).getMessage();
                onError.accept(String.valueOf(why).replaceFirst("^c", "C") + ". Will keep trying");
              }
            },
            loop);
  }

  private static List<Address> addresses(List<InetAddress> records, int port) {
    return records.stream()
        .filter(ip -> !ip.isAnyLocalAddress() && !ip.isMulticastAddress())
        .map(ip -> Address.of(ip.getAddress(), port))
        .sorted(Comparator.comparing(Address::toString))
        .limit(MAX_RECORDS)
        .toList();
  }
}

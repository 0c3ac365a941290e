package dev.diadem.internal.runtime.net;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.runtime.config.HostPort;
import io.netty.channel.EventLoop;
import io.netty.resolver.dns.DnsNameResolver;
import io.netty.resolver.dns.DnsNameResolverBuilder;
import io.netty.resolver.dns.NoopDnsCache;
import io.netty.resolver.dns.SingletonDnsServerAddressStreamProvider;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps lists of addresses resolved, for ever and off the protocol thread. A name that fails to
 * resolve keeps its last addresses, since stale ones are harmless and may be all there is.
 */
public final class Resolver {
  private static final long FIRST_INTERVAL_MILLIS = 500;
  private static final long LONGEST_INTERVAL_MILLIS = 10_000;
  private static final int MAX_RECORDS = 256;

  private final Transport transport;
  private final EventLoop loop;
  private final @Nullable InetSocketAddress server;
  private final Consumer<String> onError;
  private @Nullable DnsNameResolver dns;

  /** With no {@code server}, the system's configuration names one. */
  Resolver(
      Transport transport,
      EventLoop loop,
      @Nullable InetSocketAddress server,
      Consumer<String> onError) {
    this.transport = transport;
    this.loop = loop;
    this.server = server;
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
    var result = new CompletableFuture<List<Address>>();
    loop.execute(() -> resolve(target, result));
    return result;
  }

  private void resolve(HostPort target, CompletableFuture<List<Address>> result) {
    var query = dns().resolveAll(target.host());
    query.addListener(
        unused -> {
          if (query.isSuccess()) {
            result.complete(addresses(query.getNow(), target.port()));
          } else {
            String why = "cannot resolve " + target.host();
            result.completeExceptionally(new DiademException(Reason.OUTCOME_UNKNOWN, why));
          }
        });
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The timer ends with the loop.
  private void refresh(HostPort target, Consumer<List<Address>> update, long intervalMillis) {
    var query = dns().resolveAll(target.host());
    query.addListener(
        unused -> {
          if (loop.isShuttingDown()) {
            return;
          }
          long next = Math.min(2 * intervalMillis, LONGEST_INTERVAL_MILLIS);
          loop.schedule(() -> refresh(target, update, next), intervalMillis, TimeUnit.MILLISECONDS);
          if (query.isSuccess()) {
            update.accept(addresses(query.getNow(), target.port()));
          } else {
            String why = query.cause().getMessage();
            onError.accept("Cannot resolve " + target.host() + ", and will keep trying: " + why);
          }
        });
  }

  private static List<Address> addresses(List<InetAddress> records, int port) {
    return records.stream()
        .filter(ip -> !ip.isAnyLocalAddress() && !ip.isMulticastAddress())
        .map(ip -> Address.of(ip.getAddress(), port))
        .sorted(Comparator.comparing(Address::toString))
        .limit(MAX_RECORDS)
        .toList();
  }

  private DnsNameResolver dns() {
    if (dns == null) {
      var builder =
          new DnsNameResolverBuilder(loop)
              .datagramChannelFactory(transport::newDatagramChannel)
              .socketChannelFactory(transport::newSocketChannel)
              .resolveCache(NoopDnsCache.INSTANCE)
              .queryTimeoutMillis(2000);
      if (server != null) {
        builder
            .nameServerProvider(new SingletonDnsServerAddressStreamProvider(server))
            .searchDomains(List.of());
      }
      dns = builder.build();
    }
    return dns;
  }
}

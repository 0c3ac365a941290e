package dev.diadem.internal.runtime.net;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.runtime.config.HostPort;
import dev.diadem.internal.runtime.config.Target;
import io.netty.channel.EventLoop;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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

    default List<HostPort> lookUpSrv(String name) throws UnknownHostException {
      return SrvRecords.lookUp(name);
    }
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

  /** It has no targets yet. */
  public Follower follower(Consumer<List<Address>> listener) {
    return new Follower(listener);
  }

  /** The addresses that one target last had. */
  private static final class Entry {
    List<Address> addresses;

    Entry(Target target) {
      this.addresses = Stream.ofNullable(target.literalAddress()).toList();
    }
  }

  /** Tells a listener all addresses of its targets: at once those that are known, then changes. */
  public final class Follower {
    private final Consumer<List<Address>> listener;
    private Map<Target, Entry> known = Map.of();

    private Follower(Consumer<List<Address>> listener) {
      this.listener = listener;
    }

    /** A target that stays keeps its addresses. With none, the listener is told nothing more. */
    public synchronized void setTargets(List<Target> targets) {
      var next = new LinkedHashMap<>(known);
      next.keySet().retainAll(targets);
      for (Target target : targets) {
        var entry = new Entry(target);
        if (next.putIfAbsent(target, entry) == null && target.literalAddress() == null) {
          loop.execute(() -> refresh(target, entry, FIRST_INTERVAL_MILLIS));
        }
      }
      known = next;
      if (!known.isEmpty()) {
        report();
      }
    }

    private void report() {
      listener.accept(
          known.values().stream().flatMap(entry -> entry.addresses.stream()).distinct().toList());
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The timer ends with the loop.
    private void refresh(Target target, Entry entry, long intervalMillis) {
      once(target)
          .whenCompleteAsync(
              (addresses, failure) -> {
                if (!loop.isShuttingDown() && update(entry, addresses, failure)) {
                  long next = Math.min(2 * intervalMillis, LONGEST_INTERVAL_MILLIS);
                  loop.schedule(
                      () -> refresh(target, entry, next), intervalMillis, TimeUnit.MILLISECONDS);
                }
              },
              loop);
    }

    /** Says whether the entry's target is still followed. */
    private synchronized boolean update(
        Entry entry, List<Address> addresses, @Nullable Throwable failure) {
      if (!known.containsValue(entry)) {
        return false;
      }
      if (failure != null) {
        String why = Objects.requireNonNullElse(failure.getCause(), failure).getMessage();
        onError.accept(String.valueOf(why).replaceFirst("^c", "C") + ". Will keep trying");
      } else if (!addresses.equals(entry.addresses)) {
        entry.addresses = addresses;
        report();
      }
      return true;
    }
  }

  /** The addresses of one target, now. */
  public CompletableFuture<List<Address>> once(Target target) {
    Address literal = target.literalAddress();
    if (literal != null) {
      return CompletableFuture.completedFuture(List.of(literal));
    }
    try {
      return CompletableFuture.supplyAsync(() -> resolve(target), pool);
    } catch (RejectedExecutionException e) {
      return CompletableFuture.failedFuture(UdpDriver.closed());
    }
  }

  private List<Address> resolve(Target target) {
    try {
      List<HostPort> hosts =
          target instanceof Target.SrvName srv
              ? names.lookUpSrv(srv.name())
              : List.of((HostPort) target);
      return addressesOf(hosts).stream()
          .distinct()
          .sorted(Comparator.comparing(Address::toString))
          .limit(MAX_RECORDS)
          .toList();
    } catch (UnknownHostException e) {
      // The message is the name, and then the reason unless the answer came from the JDK's cache.
      throw new DiademException(Reason.OUTCOME_UNKNOWN, "cannot resolve " + e.getMessage());
    }
  }

  /** Fails only if none of the hosts has an address. */
  private List<Address> addressesOf(List<HostPort> hosts) throws UnknownHostException {
    var found = new ArrayList<Address>();
    UnknownHostException failure = null;
    for (int i = 0; i < hosts.size() && found.size() < MAX_RECORDS; i++) {
      try {
        for (InetAddress ip : names.lookUp(hosts.get(i).host())) {
          if (!ip.isAnyLocalAddress() && !ip.isMulticastAddress()) {
            found.add(Address.of(ip.getAddress(), hosts.get(i).port()));
          }
        }
      } catch (UnknownHostException e) {
        failure = e;
      }
    }
    if (found.isEmpty() && failure != null) {
      throw failure;
    }
    return found;
  }
}

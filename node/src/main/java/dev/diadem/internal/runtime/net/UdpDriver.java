package dev.diadem.internal.runtime.net;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Host;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.link.Lane;
import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.runtime.config.Endpoint;
import dev.diadem.internal.wire.Envelope;
import io.netty.channel.EventLoop;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Drives one core from one thread: gives it datagrams, commands and the time, and steps it. */
public final class UdpDriver implements Host {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  /** Takes a core's output, on the protocol thread. */
  @FunctionalInterface
  public interface Application {
    void onChange(Change change);

    default Delivery.Reception deliver(Delivery delivery) {
      return Delivery.Reception.NO_LISTENER;
    }

    default void afterStep() {}
  }

  private final long started = System.nanoTime();
  private final RateLimitedLog warnings = new RateLimitedLog();
  private final EventLoop loop;
  private final Polling polling;
  private final Watchdog watchdog;
  private final Envelope envelope;
  private final UdpSocket socket;
  private final boolean ownChoice;
  private final PortUnreachableProbe portProbe;
  private final CoreCharge memory;
  private final PendingCounts counts = new PendingCounts();
  private @Nullable Protocol core;
  private Application application = change -> {};
  private @Nullable ScheduledFuture<?> timer;
  private long booked;
  private boolean stepQueued;

  UdpDriver(
      Transport transport,
      EventLoop loop,
      Polling polling,
      Watchdog watchdog,
      CoreCharge memory,
      Endpoint endpoint) {
    this.memory = memory;
    this.loop = loop;
    this.polling = polling;
    this.watchdog = watchdog;
    this.envelope = endpoint.envelope();
    InetSocketAddress local = endpoint.local();
    this.ownChoice = endpoint.choice(local) != null;
    this.portProbe = new PortUnreachableProbe(transport, loop, local.getAddress(), this::refused);
    this.socket = new UdpSocket(transport, loop, endpoint, local, new Receiver());
  }

  /** For the protocol thread only. */
  public Polling polling() {
    return polling;
  }

  public InetSocketAddress localAddress() {
    return socket.localAddress();
  }

  /** For commands that are of no use once the peer has stopped. */
  public void executeIfRunning(Runnable command) {
    try {
      execute(command);
    } catch (DiademException stopped) {
      // As intended.
    }
  }

  /** Counts and logs a problem from any thread. */
  public void report(Count kind, String text) {
    executeIfRunning(() -> env().warn(kind, () -> text));
  }

  /** From any thread. */
  public void count(Count kind) {
    if (counts.add(kind)) {
      executeIfRunning(() -> counts.move(kind, env()));
    }
  }

  /** The core's clock, for any thread. */
  public long now() {
    return System.nanoTime() - started;
  }

  public boolean hasStopped() {
    return loop.isShuttingDown() || watchdog.hasFailed();
  }

  /** Lets other threads know what the core holds. For the protocol thread only. */
  public void reportMemory() {
    memory.set(env().memory().held());
  }

  void moveTo(Address address) {
    executeIfRunning(() -> core().moveTo(address));
  }

  /** Starts the protocol. */
  public void drive(Protocol protocol, Application output) {
    loop.execute(
        () -> {
          watchdog.start();
          core = protocol;
          application = output;
          step();
          socket.startReading();
        });
  }

  /** Runs a command on the protocol thread. Commands that arrive together share one step. */
  public void execute(Runnable command) {
    try {
      loop.execute(
          () -> {
            guarded(command);
            if (!stepQueued && !loop.isShuttingDown()) {
              stepQueued = true;
              loop.execute(this::step);
            }
          });
    } catch (RejectedExecutionException e) {
      throw closed();
    }
  }

  /** Runs a command on the protocol thread and waits for its result. */
  public <T> T call(Supplier<T> command) {
    if (loop.inEventLoop()) {
      // An algorithm's step is calling. The empty command brings a step for whatever this changes.
      executeIfRunning(() -> {});
      return command.get();
    }
    var task = new FutureTask<>(command::get);
    execute(task);
    try {
      return watchdog.await(task);
    } catch (CancellationException e) {
      throw closed();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error && isFatal(error)) {
        watchdog.died(error);
        throw closed();
      }
      throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new DiademException(Reason.OUTCOME_UNKNOWN, "the caller was interrupted");
    }
  }

  /** Likewise, and waits for the step after it too, unless it is called from within a step. */
  public <T> T callAndStep(Supplier<T> command) {
    if (loop.inEventLoop()) {
      return call(command);
    }
    return call(
        () -> {
          T result = command.get();
          step();
          return result;
        });
  }

  /** For the protocol thread only. */
  public ScheduledFuture<?> schedule(Runnable action, long delay) {
    return loop.schedule(action, delay, TimeUnit.NANOSECONDS);
  }

  public static DiademException closed() {
    return new DiademException(Reason.CLOSED, "the peer has stopped");
  }

  private Env env() {
    return core().env();
  }

  private Protocol core() {
    return requireNonNull(core);
  }

  /**
   * A bug must not stop the peer: what it leaves behind is one more state to heal from. An error
   * such as a lack of memory must, since the peer would be a member that can do nothing.
   */
  private void guarded(Runnable action) {
    if (watchdog.hasFailed()) {
      return;
    }
    watchdog.noteProgress();
    polling.onWork();
    try {
      env().setTime(now());
      action.run();
    } catch (RuntimeException | Error e) {
      if (isFatal(e)) {
        watchdog.died(e);
        return;
      }
      if (env().total(Count.INTERNAL_ERRORS) < 10) {
        LOG.error("A bug was hit; please report it with this trace", e);
      }
      env().count(Count.INTERNAL_ERRORS);
    }
  }

  private static boolean isFatal(Throwable thrown) {
    return thrown instanceof Error
        && !(thrown instanceof LinkageError || thrown instanceof StackOverflowError);
  }

  private void step() {
    stepQueued = false;
    guarded(core()::step);
    socket.flush();
    reportMemory();
    guarded(application::afterStep);
    long wake = env().wake();
    if ((timer == null || wake < booked || wake - booked > Env.SECOND / 20) && !hasStopped()) {
      if (timer != null) {
        timer.cancel(false);
      }
      booked = wake;
      long delay = Math.max(0, Math.min(Env.SECOND, wake - now()));
      timer = loop.schedule(this::onTimer, delay, TimeUnit.NANOSECONDS);
    }
  }

  private void onTimer() {
    timer = null;
    step();
  }

  private void refused(Address address) {
    guarded(() -> core().refused(address));
    step();
  }

  private byte[] seal(byte[] body) {
    byte[] datagram = envelope.seal(body);
    env().count(Count.DATAGRAMS_SENT);
    env().count(Count.BYTES_SENT, datagram.length);
    return datagram;
  }

  /** Another host could not answer, and would pass the useless address on. */
  private boolean hasAddressFor(Address to) {
    InetAddress own = env().self().address().ip();
    return !own.isAnyLocalAddress()
        && !(ownChoice && own.isLoopbackAddress() && !to.ip().isLoopbackAddress());
  }

  @Override
  public void send(Address to, byte[] body) {
    if (!hasAddressFor(to)) {
      return;
    }
    if (!socket.hasRoom()) {
      env().count(Count.SEND_ERRORS);
      return;
    }
    socket.write(to, seal(body));
  }

  @Override
  public void probePort(Address to, byte[] body) {
    if (hasAddressFor(to)) {
      portProbe.probePort(to, seal(body));
    }
  }

  @Override
  public int envelopeBytes() {
    return envelope.overhead();
  }

  @Override
  public long memoryLimit() {
    return memory.limit();
  }

  @Override
  public long memoryHeldElsewhere() {
    return memory.heldElsewhere();
  }

  @Override
  public Delivery.Reception deliver(Delivery delivery) {
    if (delivery.payload().size() > Lane.LARGEST_SMALL) {
      reportMemory();
    }
    return application.deliver(delivery);
  }

  @Override
  public void publish(Change change) {
    application.onChange(change);
  }

  @Override
  public void warn(Count kind, Supplier<String> text) {
    warnings.warn(kind, text);
  }

  private final class Receiver implements UdpSocket.Listener {
    @Override
    public void onDatagram(byte[] datagram, InetSocketAddress source) {
      guarded(() -> receive(datagram, source));
    }

    private void receive(byte[] datagram, InetSocketAddress source) {
      Env env = env();
      env.count(Count.DATAGRAMS_RECEIVED);
      env.count(Count.BYTES_RECEIVED, datagram.length);
      Envelope.Drops drops = (kind, why) -> env.warn(kind, () -> dropped(source, why));
      ByteString body = envelope.open(datagram, drops);
      if (body != null) {
        core().receive(body);
      }
    }

    private static String dropped(InetSocketAddress source, String why) {
      return "Dropped a datagram from " + NetUtil.toSocketAddressString(source) + ": " + why;
    }

    @Override
    public void onReadComplete() {
      step();
    }

    @Override
    public void onSendFailed(Address to, Throwable cause) {
      Object why = Objects.requireNonNullElse(cause.getMessage(), cause);
      env().warn(Count.SEND_ERRORS, () -> "Cannot send to " + to + ": " + why);
    }

    @Override
    public void onError(Throwable cause) {
      if (isFatal(cause)) {
        watchdog.died(cause);
      } else {
        warn(Count.SEND_ERRORS, () -> "The UDP socket reported " + cause);
      }
    }
  }
}

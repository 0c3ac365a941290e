package dev.diadem.simulator;

import dev.diadem.internal.core.Core;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.wire.Envelope;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A simulated peer. */
public final class SimPeer extends SimProcess {
  private final Core core;
  private Consumer<Change> listener = change -> {};

  private Function<Delivery, Delivery.Reception> application =
      delivery -> Delivery.Reception.NO_LISTENER;
  private @Nullable Change ending;

  SimPeer(Network network, Envelope envelope, Settings settings, RandomGenerator random) {
    super(network, envelope, settings.address());
    this.core = new Core(settings, this, random);
  }

  @Override
  public Protocol protocol() {
    return core;
  }

  /** For reading. Commands go through {@link #command}. */
  public Core core() {
    return core;
  }

  public void command(Consumer<Core> command) {
    run(() -> command.accept(core));
  }

  /** For listeners, which may not call into the core that is calling them. */
  public void soon(Consumer<Core> command) {
    runAfter(Env.MILLISECOND, () -> command.accept(core));
  }

  /** As SIGTERM does. */
  public void leave() {
    run(core.leave::start);
  }

  /** Why the process exited by itself, if it did. */
  public @Nullable Change ending() {
    return ending;
  }

  public PeerRef ref() {
    return core.env().self();
  }

  public Name name() {
    return core.env().name();
  }

  public void listen(Consumer<Change> more) {
    listener = listener.andThen(more);
  }

  /** Stands in for the application. It may confirm or reply through {@link #soon}. */
  public void onDelivery(Function<Delivery, Delivery.Reception> listener) {
    application = listener;
  }

  @Override
  public Delivery.Reception deliver(Delivery delivery) {
    return application.apply(delivery);
  }

  @Override
  public void publish(Change change) {
    listener.accept(change);
    if (change instanceof Change.Left || change instanceof Change.NameTaken) {
      ending = change;
      kill();
    }
  }

  @Override
  public String toString() {
    return ref().toString();
  }
}

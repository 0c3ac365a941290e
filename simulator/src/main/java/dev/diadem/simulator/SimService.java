package dev.diadem.simulator;

import dev.diadem.bootstrap.oracle.ServiceCore;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.wire.Envelope;
import java.util.random.RandomGenerator;

/** A simulated bootstrap service. */
public final class SimService extends SimProcess {
  private final ServiceCore core;

  SimService(Network network, Envelope envelope, Address address, RandomGenerator random) {
    super(network, envelope, address);
    this.core = new ServiceCore(address, this, random);
  }

  @Override
  public Protocol protocol() {
    return core;
  }

  public ServiceCore core() {
    return core;
  }

  @Override
  public void publish(Change change) {}
}

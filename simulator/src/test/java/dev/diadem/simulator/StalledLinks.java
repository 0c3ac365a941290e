package dev.diadem.simulator;

import dev.diadem.internal.identity.Address;
import dev.diadem.proto.Frame;
import java.time.Duration;

/** Holds up the link's data from one peer to another, while probes and heartbeats pass. */
public final class StalledLinks implements Network.Conditions {
  private final Simulation cluster;
  private final long end;
  private boolean holding;

  private StalledLinks(Simulation cluster, Duration length) {
    this.cluster = cluster;
    this.end = cluster.now().plus(length).toNanos();
  }

  public static void stall(Simulation cluster, SimPeer sender, SimPeer recipient, Duration length) {
    var stall = new StalledLinks(cluster, length);
    cluster
        .network()
        .tap(
            (from, to, datagram) ->
                stall.holding =
                    from.equals(sender.address())
                        && to.equals(recipient.address())
                        && Traffic.framesOf(datagram).stream().anyMatch(Frame::hasWindowData));
    cluster.network().setConditions(stall);
  }

  @Override
  public Faults between(Address from, Address to) {
    return Faults.NONE;
  }

  @Override
  public long holdUp(Address from, Address to) {
    return holding ? Math.max(0, end - cluster.now().toNanos()) : 0;
  }
}

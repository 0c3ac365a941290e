package dev.diadem.internal.overlay;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Scramblable;
import dev.diadem.internal.link.Links;
import dev.diadem.proto.LeaveNotice;
import dev.diadem.proto.Message;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A leaver's side of the overlay: it says farewell to its neighbours, and parts with every edge.
 */
public final class Exit implements Scramblable {
  private final Env env;
  private final Links links;
  private final LeavingPeers leavers;
  private final DepartureProtocol protocol;

  /** Former neighbours that may not have heard of the leave yet. */
  private final Set<PeerRef> unnotified = new LinkedHashSet<>();

  private boolean sealed;

  Exit(Env env, Links links, LeavingPeers leavers, DepartureProtocol protocol) {
    this.env = env;
    this.links = links;
    this.leavers = leavers;
    this.protocol = protocol;
  }

  void notifyOfLeave(PeerRef neighbor) {
    unnotified.add(neighbor);
    links.send(neighbor, Message.newBuilder().setLeaveNotice(LeaveNotice.getDefaultInstance()));
  }

  /** The leaver's one remaining partner, if its protocol has one. */
  public @Nullable PeerRef anchor() {
    return protocol.anchor();
  }

  /** Whether only the edges are left that the protocol keeps to the end, and everyone knows why. */
  public boolean ready() {
    unnotified.removeIf(peer -> links.idle(peer) || leavers.contains(peer));
    return unnotified.isEmpty() && protocol.done();
  }

  /** Once the oracle has agreed, gives up those too. Says whether the leaver may exit. */
  public boolean finish() {
    return protocol.finish();
  }

  /** Once the oracle has agreed, a leaver must not become responsible for another edge. */
  public void seal(boolean value) {
    sealed = value;
  }

  boolean sealed() {
    return sealed && env.shedding();
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    arbitrary.mutate(unnotified, arbitrary::ref);
    sealed = arbitrary.flip();
    protocol.scramble(arbitrary);
  }
}

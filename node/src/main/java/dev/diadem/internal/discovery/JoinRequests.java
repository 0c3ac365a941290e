package dev.diadem.internal.discovery;

import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.overlay.Evidence;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Serves {@code diadem join}: greets some addresses until one answers, and merges with it. */
public final class JoinRequests extends OverlayComponent implements Layer {
  public static final long TIMEOUT = 5 * Env.SECOND;
  private static final long RETRY = 200 * Env.MILLISECOND;
  private static final int MAX_JOINS = 16;

  private record Join(List<Address> addresses, Reply<PeerRef> reply) {}

  private final Contacts contacts;

  @Capacity(MAX_JOINS)
  private final RequestTable<Long, Join> joins;

  JoinRequests(Overlay overlay, Contacts contacts) {
    super(overlay);
    this.contacts = contacts;
    this.joins =
        new RequestTable<>(
            env, MAX_JOINS, () -> new Deadline(env, RETRY), () -> new Deadline(env, TIMEOUT));
  }

  public void join(List<Address> addresses, Reply<PeerRef> reply) {
    if (joins.isFull()) {
      reply.fail(Reason.BUSY, MAX_JOINS + " joins are under way; try later");
    } else {
      joins.put(env.random().nextLong(), new Join(addresses, reply));
      addresses.forEach(detector::greet);
    }
  }

  /** The addresses that are being greeted. */
  public Stream<Address> targets() {
    return joins.stream().flatMap(join -> join.addresses.stream());
  }

  @Override
  public void onDiscovered(PeerRef peer, Predicate<Address> greetedAt, long leaderId) {
    if (!peer.equals(env.self())) {
      for (Join join : joins.removeIf(open -> open.addresses.stream().anyMatch(greetedAt))) {
        contacts.merge(peer, Evidence.HEARSAY);
        join.reply.succeed(peer);
      }
    }
  }

  @Override
  public void tick() {
    joins.tick((id, join) -> join.addresses.forEach(detector::greet), JoinRequests::timeOut);
  }

  private static void timeOut(Join join) {
    join.reply.fail(
        Reason.OUTCOME_UNKNOWN,
        "no other peer answers at "
            + join.addresses
            + "; check the UDP port, --cluster and the key, and this peer's log for settings that differ");
  }
}

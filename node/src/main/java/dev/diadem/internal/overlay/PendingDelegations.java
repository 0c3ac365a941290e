package dev.diadem.internal.overlay;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.proto.Delegate;
import dev.diadem.proto.DelegateAck;
import dev.diadem.proto.Message;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Predicate;

/**
 * References on their way to another peer. Each is kept until that peer confirms that it has taken
 * it, because it may be the only edge between two parts of the overlay.
 *
 * <p>The link's own acknowledgement is not enough: a full table may refuse the reference, and a
 * link that is still stabilizing may acknowledge what it never delivered.
 */
public final class PendingDelegations extends OverlayComponent implements Layer {
  private static final int MAX_BATCHES = 1024;
  private static final int BATCH_REFS = 256;
  private static final long RETRY = 250 * Env.MILLISECOND;
  private static final long TIMEOUT = 3600 * Env.SECOND;

  private record Batch(PeerRef target, List<PeerRef> refs, long series) {}

  @Capacity(MAX_BATCHES)
  private final RequestTable<Long, Batch> batches;

  PendingDelegations(Overlay overlay) {
    super(overlay);
    this.batches =
        new RequestTable<>(
            env,
            MAX_BATCHES,
            () -> Deadline.adaptive(env, RETRY),
            () -> new Deadline(env, TIMEOUT));
  }

  public boolean full() {
    return batches.isFull();
  }

  public void delegate(List<PeerRef> refs, PeerRef target) {
    for (int from = 0; from < refs.size(); from += BATCH_REFS) {
      var part = List.copyOf(refs.subList(from, Math.min(refs.size(), from + BATCH_REFS)));
      send(new Batch(target, part, env.random().nextLong()));
    }
  }

  /**
   * Each attempt has its own token, so a confirmation also shows that no copy is still in flight.
   */
  private void send(Batch batch) {
    long token = env.random().nextLong();
    batches.put(token, batch);
    env.count(Count.TOPOLOGY_MESSAGES);
    var delegate =
        Delegate.newBuilder()
            .setToken(token)
            .setSeries(batch.series)
            .addAllRefs(PeerRef.toWire(batch.refs));
    links.send(batch.target, Message.newBuilder().setDelegate(delegate));
  }

  public void onAck(PeerRef from, DelegateAck ack) {
    long token = ack.getToken();
    Batch batch = batches.get(token);
    if (batch != null && batch.target.equals(from)) {
      batches.remove(token);
    }
  }

  /** Takes back everything that was on its way to a peer that is gone. */
  List<PeerRef> recall(PeerRef target) {
    return batches.removeIf(batch -> batch.target.equals(target)).stream()
        .flatMap(batch -> batch.refs.stream())
        .toList();
  }

  boolean anyTo(Predicate<PeerRef> target) {
    return batches.stream().anyMatch(batch -> target.test(batch.target));
  }

  public boolean isEmpty() {
    return batches.isEmpty();
  }

  /**
   * Swaps our edge to a peer for its edge to us. One at a time, and never fused with an earlier
   * one.
   */
  public boolean reverse(PeerRef peer) {
    if (full() || anyTo(peer::equals)) {
      return false;
    }
    delegate(List.of(env.self()), peer);
    return true;
  }

  /** Whether a delegation is about to link this peer with a third. */
  public boolean passes(PeerRef peer) {
    return batches.stream()
        .anyMatch(
            batch ->
                batch.refs.contains(peer)
                    || (batch.target.equals(peer) && !batch.refs.equals(List.of(env.self()))));
  }

  /** Every peer that a delegation still names, as its content or as its target. */
  void collectEdges(Collection<PeerRef> edges) {
    for (Batch batch : batches.stream().toList()) {
      edges.add(batch.target);
      edges.addAll(batch.refs);
    }
  }

  /** A reference is never given up, so even a timeout only sends it again. */
  @Override
  public void tick() {
    if (batches.isEmpty()) {
      return;
    }
    // All are chosen before any is sent, since sending makes the link busy.
    var overdue = new ArrayList<Long>();
    batches.tick(
        (token, batch) -> {
          if (links.idle(batch.target)) {
            overdue.add(token);
          }
        },
        this::send);
    overdue.forEach(token -> send(requireNonNull(batches.remove(token))));
  }
}

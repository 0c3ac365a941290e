package dev.diadem.internal.services.algorithms;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Message;
import dev.diadem.proto.StateReply;
import dev.diadem.proto.StateRequest;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * For an algorithm that reads one neighbour in a step: the neighbours that take requests for their
 * states, and the one request that is under way. They need no lock-step.
 */
final class StateRequests extends OverlayComponent {
  private static final long RETRY = 200 * Env.MILLISECOND;

  @NotState(NotState.Reason.CONFIGURATION)
  private final String algorithm;

  private final Set<PeerRef> takers = new LinkedHashSet<>();
  private final Deadline retry;
  private @Nullable PeerRef asked;
  private long askedAt = -1;
  private int nonce;
  private @Nullable ByteString answer;

  StateRequests(Overlay overlay, String algorithm) {
    super(overlay);
    this.algorithm = algorithm;
    this.retry = Deadline.stretched(env, RETRY, () -> asked == null ? 0 : paths.allowance(asked));
  }

  boolean isTaker(PeerRef neighbor) {
    return takers.contains(neighbor);
  }

  /** Says whether that is news. */
  boolean addTaker(PeerRef neighbor) {
    return takers.add(neighbor);
  }

  void removeTaker(PeerRef neighbor) {
    takers.remove(neighbor);
  }

  void keep(Predicate<PeerRef> which) {
    takers.removeIf(which.negate());
  }

  /**
   * This neighbour's state, once it has answered. Until then it is asked again and again, and if it
   * is silent for too long it counts as a neighbour no more.
   */
  @Nullable ByteString stateOf(PeerRef neighbor, int fastRounds, long patience) {
    if (!neighbor.equals(asked)) {
      asked = neighbor;
      askedAt = env.now();
      nonce = env.random().nextInt() | 1;
      answer = null;
      retry.expire();
    }
    ByteString state = answer;
    if (state != null) {
      asked = null;
    } else if (env.since(askedAt) > patience + paths.allowance(neighbor)) {
      asked = null;
      takers.remove(neighbor);
      env.wakeIn(0);
    } else if (retry.wakeWhenDue().restartIfDue()) {
      var request = StateRequest.newBuilder().setAlgorithm(algorithm).setFastRounds(fastRounds);
      wire.send(neighbor, Frame.newBuilder().setStateRequest(request.setNonce(nonce)));
    }
    return state;
  }

  void onReply(PeerRef from, StateReply reply) {
    if (from.equals(asked) && reply.getNonce() == nonce && nonce != 0) {
      answer = reply.getState();
    }
  }

  void answer(PeerRef to, StateRequest request, int fastRounds, ByteString state) {
    send(to, StateReply.newBuilder().setNonce(request.getNonce()).setState(state), fastRounds);
  }

  /** Says that this peer takes requests, and how long its rounds stay quick. */
  void announce(PeerRef to, int fastRounds) {
    send(to, StateReply.newBuilder(), fastRounds);
  }

  void announceToAll(int fastRounds) {
    takers.forEach(taker -> announce(taker, fastRounds));
  }

  /** A large state takes the link, once the last one has left it. */
  private void send(PeerRef to, StateReply.Builder reply, int fastRounds) {
    reply.setAlgorithm(algorithm).setFastRounds(fastRounds);
    var frame = Frame.newBuilder().setStateReply(reply);
    if (frame.build().getSerializedSize() <= wire.largestFrame()) {
      wire.send(to, frame);
    } else if (links.idle(to)) {
      links.send(to, Message.newBuilder().setStateReply(reply));
    }
  }
}

package dev.diadem.internal.link;

import com.google.protobuf.ByteString;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Explores every interleaving of a sender, a receiver and two channels of capacity 1 or 2 that lose
 * and reorder, from every starting state. The states are the product's own immutable ones.
 *
 * @param <S> the sender
 * @param <R> the receiver
 * @param <P> a packet, in either direction
 */
public abstract class Explorer<S, R, P> {
  /** A monitor state that means the specification is broken. */
  protected static final int VIOLATED = -1;

  /** What a receiver does with one packet. */
  public record Reception<R, P>(R next, ByteString delivered, P ack) {}

  /** How much was covered, and whether any run broke the specification. */
  public record Verdict(long starts, long startsTried, long states, boolean violated) {}

  protected abstract List<S> senders();

  protected abstract List<R> receivers();

  protected abstract List<P> packets();

  protected abstract List<P> acks();

  /** The message being sent, or null if the sender is idle. */
  protected abstract ByteString current(S sender);

  protected abstract S fetch(S sender, ByteString message);

  protected abstract List<P> sends(S sender);

  protected abstract S acknowledged(S sender, P ack);

  protected abstract Reception<R, P> receive(R receiver, P packet);

  /** Acknowledgements that the receiver may send at any time. */
  protected abstract List<P> volunteers(R receiver);

  /** The monitor is a number below 64 that starts at 0. */
  protected abstract int onDelivery(int monitor, ByteString delivered, ByteString current);

  protected abstract int onConfirmation(int monitor);

  public static final List<ByteString> ALPHABET =
      List.of(ByteString.copyFromUtf8("a"), ByteString.copyFromUtf8("b"));

  private static final class Ids<T> {
    final List<T> values = new ArrayList<>();
    final Map<T, Integer> ids = new HashMap<>();

    int of(T value) {
      return ids.computeIfAbsent(
          value,
          fresh -> {
            values.add(fresh);
            return values.size() - 1;
          });
    }
  }

  private record Step(int next, ByteString delivered, int ack) {}

  private final int capacity;
  private final boolean duplicating;
  private final Ids<S> senderIds = new Ids<>();
  private final Ids<R> receiverIds = new Ids<>();
  private final Ids<P> packetIds = new Ids<>();
  private final Map<Integer, Step> receptions = new HashMap<>();
  private final Map<Integer, int[]> memo = new HashMap<>();
  private final long[] seen = new long[1 << 24];
  private long[] stack = new long[1024];
  private int depth;
  private long states;
  private boolean violated;

  protected Explorer(int capacity, boolean duplicating) {
    this.capacity = capacity;
    this.duplicating = duplicating;
    packetIds.of(null);
  }

  /** Explores every run from every start. */
  public final Verdict explore() {
    return explore(Long.MAX_VALUE, Integer.MAX_VALUE);
  }

  /**
   * For a space that is too large: goes depth first from scattered starts, up to a number of states
   * each.
   */
  public final Verdict explore(long mostStarts, int statesEach) {
    List<S> senders = senders();
    List<R> receivers = receivers();
    List<Integer> forward = channels(packets());
    List<Integer> backward = channels(acks());
    long starts = (long) senders.size() * receivers.size() * forward.size() * backward.size();
    long covered = 0;
    for (; covered < Math.min(starts, mostStarts) && !violated; covered++) {
      long pick = covered * 1_000_000_007L % starts;
      int sender = senderIds.of(senders.get((int) (pick % senders.size())));
      pick /= senders.size();
      int receiver = receiverIds.of(receivers.get((int) (pick % receivers.size())));
      pick /= receivers.size();
      visit(
          sender,
          receiver,
          forward.get((int) (pick % forward.size())),
          backward.get((int) (pick / forward.size())),
          0);
      for (long end = states + statesEach; depth > 0 && states < end && !violated; ) {
        expand(stack[--depth]);
      }
      depth = 0;
    }
    return new Verdict(starts, covered, states, violated);
  }

  /** A channel is two packet ids of 6 bits each, the smaller first, with 0 for an empty place. */
  private static int channel(int one, int other) {
    return Math.min(one, other) << 6 | Math.max(one, other);
  }

  private List<Integer> channels(List<P> content) {
    int[] ids =
        IntStream.concat(IntStream.of(0), content.stream().mapToInt(packetIds::of)).toArray();
    return IntStream.of(ids)
        .flatMap(one -> IntStream.of(ids).map(other -> channel(one, capacity == 1 ? 0 : other)))
        .distinct()
        .boxed()
        .toList();
  }

  /** A full channel loses any one packet, so losses need no step of their own. */
  private int[] afterSending(int channel, int packet) {
    if (capacity == 1) {
      return new int[] {channel, packet};
    }
    return new int[] {channel, channel(channel >> 6, packet), channel(channel & 63, packet)};
  }

  private int[] afterTaking(int channel, int place) {
    int rest = place == 0 ? channel >> 6 : channel & 63;
    return duplicating ? new int[] {rest, channel} : new int[] {rest};
  }

  private int[] remembered(int kind, int id, int packet, Supplier<IntStream> compute) {
    int key = (id << 6 | packet) << 2 | kind;
    int[] known = memo.get(key);
    if (known == null) {
      known = compute.get().toArray();
      memo.put(key, known);
    }
    return known;
  }

  private void expand(long state) {
    int s = (int) (state >>> 52) & 0x7ff;
    int r = (int) (state >>> 30) & 0x3fffff;
    int forward = (int) (state >>> 18) & 0xfff;
    int backward = (int) (state >>> 6) & 0xfff;
    int monitor = (int) state & 63;
    S sender = senderIds.values.get(s);
    ByteString current = current(sender);
    for (int id :
        remembered(
            0,
            s,
            0,
            () ->
                current == null
                    ? ALPHABET.stream().mapToInt(message -> senderIds.of(fetch(sender, message)))
                    : sends(sender).stream().mapToInt(packetIds::of))) {
      if (current == null) {
        visit(id, r, forward, backward, monitor);
      } else {
        for (int channel : afterSending(forward, id)) {
          visit(s, r, channel, backward, monitor);
        }
      }
    }
    for (int ack :
        remembered(
            1,
            r,
            0,
            () -> volunteers(receiverIds.values.get(r)).stream().mapToInt(packetIds::of))) {
      for (int channel : afterSending(backward, ack)) {
        visit(s, r, forward, channel, monitor);
      }
    }
    for (int place = 0; place < 2; place++) {
      int ack = backward >> (6 * place) & 63;
      if (ack != 0) {
        int next =
            remembered(
                2,
                s,
                ack,
                () -> IntStream.of(senderIds.of(acknowledged(sender, packetIds.values.get(ack)))))[
                0];
        boolean confirmed = current != null && current(senderIds.values.get(next)) == null;
        for (int channel : afterTaking(backward, place)) {
          visit(next, r, forward, channel, confirmed ? onConfirmation(monitor) : monitor);
        }
      }
      int packet = forward >> (6 * place) & 63;
      if (packet != 0) {
        Step step = receptions.computeIfAbsent(r << 6 | packet, unused -> step(r, packet));
        int after = step.delivered == null ? monitor : onDelivery(monitor, step.delivered, current);
        for (int channel : afterTaking(forward, place)) {
          for (int acks : step.ack == 0 ? new int[] {backward} : afterSending(backward, step.ack)) {
            visit(s, step.next, channel, acks, after);
          }
        }
      }
    }
  }

  private Step step(int receiver, int packet) {
    Reception<R, P> reception =
        receive(receiverIds.values.get(receiver), packetIds.values.get(packet));
    return new Step(
        receiverIds.of(reception.next), reception.delivered, packetIds.of(reception.ack));
  }

  private void visit(int sender, int receiver, int forward, int backward, int monitor) {
    if (monitor == VIOLATED) {
      violated = true;
      return;
    }
    long state =
        Long.MIN_VALUE
            | (long) sender << 52
            | (long) receiver << 30
            | (long) forward << 18
            | (long) backward << 6
            | monitor;
    int slot = (int) ((state * 0x9e3779b97f4a7c15L) >>> 40);
    for (; seen[slot] != 0; slot = (slot + 1) % seen.length) {
      if (seen[slot] == state) {
        return;
      }
    }
    if (++states > seen.length * 0.9
        || packetIds.values.size() > 64
        || sender > 0x7ff
        || receiver > 0x3fffff) {
      throw new IllegalStateException("the state space does not fit");
    }
    seen[slot] = state;
    stack = depth < stack.length ? stack : Arrays.copyOf(stack, 2 * depth);
    stack[depth++] = state;
  }
}

package dev.diadem.internal.services.algorithms;

import static java.util.Objects.requireNonNull;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Tick;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.EntryFactory;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.ScheduledBatch;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Gives one algorithm a step at each tick, with the messages that have arrived since the last. No
 * peer waits for another, and nothing is acknowledged.
 */
public final class MessageSchedule<S, M> implements Schedule {
  public static final long TICK = 250 * Env.MILLISECOND;

  /** A result is stable once it has lasted for so many ticks. */
  private static final int STABLE_AFTER = 20;

  private final Env env;
  private final SchedulePeers peers;
  private final Guard<S> guard;
  private final Batches batches;

  @NotState(NotState.Reason.CONFIGURATION)
  private final MessageAlgorithm<S, M> algorithm;

  @NotState(NotState.Reason.CONFIGURATION)
  private final Codec<M> codec;

  @NotState(NotState.Reason.CONFIGURATION)
  private final S initial;

  private final Deadline nextTick;
  private S state;
  private int quietTicks;
  private @Nullable String refusal;

  /** Only here does an exception of the algorithm get out, which stops the peer from starting. */
  MessageSchedule(Env env, Wire wire, SchedulePeers peers, MessageAlgorithm<S, M> algorithm) {
    this.env = env;
    this.peers = peers;
    this.guard = new Guard<>(env, algorithm);
    this.batches = new Batches(env, wire, algorithm.name());
    this.algorithm = algorithm;
    this.codec = algorithm.codec();
    this.initial = requireNonNull(algorithm.initial(env.name().toString()), "the state is null");
    this.nextTick = new Deadline(env, TICK);
    this.state = initial;
  }

  @Override
  public MessageAlgorithm<S, M> algorithm() {
    return algorithm;
  }

  @Override
  public Result result() {
    S shown = state;
    return new Result(shown, () -> algorithm.describe(shown), quietTicks == STABLE_AFTER, refusal);
  }

  Batches batches() {
    return batches;
  }

  @Override
  public void advance() {
    if (!nextTick.wakeWhenDue().restartIfDue()) {
      return;
    }
    SchedulePeers.Snapshot known = peers.snapshot();
    refusal = known.refusal();
    if (refusal == null) {
      step(known);
    } else {
      batches.take((from, dropped) -> {});
      quietTicks = 0;
      env.warn(
          Count.ALGORITHM_PAUSES,
          () -> "The algorithm " + algorithm.name() + " is paused: " + known.refusal());
    }
  }

  private void step(SchedulePeers.Snapshot known) {
    var tick = new TickView<>(env, codec, known, state, receive());
    S before = state;
    state =
        guard.call(
            () -> requireNonNull(algorithm.step(tick), "the state is null"),
            () -> {
              tick.forgetSends();
              return initial;
            });
    boolean quiet = guard.call(() -> algorithm.isQuiet(before, state), () -> false);
    quietTicks = quiet ? Math.min(Math.max(0, quietTicks), STABLE_AFTER - 1) + 1 : 0;
    env.count(Count.ALGORITHM_ROUNDS);
    tick.forEachBatch(this::send);
  }

  /** Bytes that are no message count as lost. */
  private List<Tick.Received<M>> receive() {
    var received = new ArrayList<Tick.Received<M>>();
    batches.take(
        (from, bytes) -> {
          try {
            M message = requireNonNull(codec.decode(bytes.toByteArray()));
            received.add(new Tick.Received<>(from.name().toString(), message));
          } catch (Throwable e) {
            guard.warn("dropped a message of " + from.name() + " that it could not read: " + e);
          }
        });
    return Collections.unmodifiableList(received);
  }

  private void send(List<Address> addresses, ScheduledBatch batch) {
    if (batch.getSerializedSize() <= Batches.MAX_BYTES) {
      batches.send(addresses, batch);
    } else {
      guard.warn(
          "could not send %d bytes in one step; the most is %d"
              .formatted(batch.getSerializedSize(), Batches.MAX_BYTES));
    }
  }

  /** Only the algorithm knows what its states are. They may name any of these peers. */
  @EntryFactory
  S arbitraryState(RandomGenerator random, List<Name> others) {
    try {
      return requireNonNull(algorithm.arbitrary(random, guard.withSelf(others)));
    } catch (Throwable noState) {
      return initial;
    }
  }
}

package dev.diadem.internal.services.algorithms;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.algorithm.OneNeighborAlgorithm;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import java.util.List;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Calls a local algorithm's code. Whatever that throws, the result is a state that can be sent. */
final class Sandbox<S> {
  private static final int MAX_STATE_BYTES = 4096;

  /** A state and its bytes. */
  record Value<S>(S state, ByteString bytes) {}

  private final Guard<S> guard;

  @NotState(NotState.Reason.CONFIGURATION)
  private final LocalAlgorithm<S> algorithm;

  @NotState(NotState.Reason.CONFIGURATION)
  private final Codec<S> codec;

  @NotState(NotState.Reason.CONFIGURATION)
  private final Value<S> initial;

  /** Only here does an exception get out, which stops the peer from starting. */
  Sandbox(Env env, LocalAlgorithm<S> algorithm) {
    this.guard = new Guard<>(env, algorithm);
    this.algorithm = algorithm;
    this.codec = algorithm.codec();
    this.initial = checked(algorithm.initial(env.name().toString()));
  }

  LocalAlgorithm<S> algorithm() {
    return algorithm;
  }

  Value<S> initial() {
    return initial;
  }

  private Value<S> checked(S state) {
    byte[] bytes = codec.encode(requireNonNull(state, "the state is null"));
    if (bytes.length > MAX_STATE_BYTES) {
      throw new BadValue("a state has at most " + MAX_STATE_BYTES + " bytes, not " + bytes.length);
    }
    return new Value<>(state, ByteString.copyFrom(bytes));
  }

  Value<S> step(Supplier<S> code) {
    return guard.call(() -> checked(code.get()), this::initial);
  }

  /** Null unless the next step reads one neighbour. */
  @Nullable String neighborToRead(Neighborhood<S> view) {
    return algorithm instanceof OneNeighborAlgorithm<S> reader && !view.neighbors().isEmpty()
        ? guard.call(() -> view.at(reader.cursor(view.state())), () -> view.neighbors().get(0))
        : null;
  }

  boolean isQuiet(Value<S> before, Value<S> after) {
    return guard.call(
        () -> algorithm.isQuiet(before.state, after.state), () -> before.bytes.equals(after.bytes));
  }

  /** Bytes that are no state count as that peer's initial one. */
  Value<S> read(ByteString bytes, Name peer) {
    return guard.call(
        () -> new Value<>(requireNonNull(codec.decode(bytes.toByteArray())), bytes),
        () -> step(() -> algorithm.initial(peer.toString())));
  }

  S arbitrary(RandomGenerator random, List<Name> others) {
    try {
      return checked(codec.arbitrary(random, guard.withSelf(others))).state;
    } catch (Throwable noState) {
      return initial.state;
    }
  }
}

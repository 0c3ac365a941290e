package dev.diadem.internal.services.algorithms;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Chaos;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Calls an algorithm's code. Whatever that throws, the result is a state that can be sent. */
record Sandbox<S>(Env env, LocalAlgorithm<S> algorithm, Codec<S> codec) {
  private static final int MAX_STATE_BYTES = 4096;

  /** A state and its bytes. */
  record Value<S>(S state, ByteString bytes) {}

  Value<S> initial(Name peer) {
    return checked(algorithm.initial(peer.toString()));
  }

  private Value<S> checked(S state) {
    byte[] bytes = codec.encode(requireNonNull(state, "the state is null"));
    if (bytes.length > MAX_STATE_BYTES) {
      throw new BadValue("a state has at most " + MAX_STATE_BYTES + " bytes, not " + bytes.length);
    }
    return new Value<>(state, ByteString.copyFrom(bytes));
  }

  <T> T call(Supplier<T> code, Supplier<T> otherwise) {
    try {
      return code.get();
    } catch (RuntimeException | AssertionError | StackOverflowError e) {
      env.warn(
          Count.ALGORITHM_ERRORS,
          () ->
              "The algorithm "
                  + algorithm.name()
                  + " threw "
                  + e
                  + (e.getStackTrace().length == 0 ? "" : " at " + e.getStackTrace()[0]));
      return otherwise.get();
    }
  }

  Value<S> step(Supplier<S> code) {
    return call(() -> checked(code.get()), () -> initial(env.name()));
  }

  /** Bytes that are no state count as the initial one. */
  Value<S> read(ByteString bytes, Name peer) {
    return call(
        () -> new Value<>(requireNonNull(codec.decode(bytes.toByteArray())), bytes),
        () -> initial(peer));
  }

  Value<S> ghost(Chaos chaos) {
    List<String> names = Stream.generate(() -> chaos.name().toString()).limit(8).toList();
    try {
      return checked(codec.arbitrary(chaos.random(), names));
    } catch (RuntimeException noState) {
      return initial(env.name());
    }
  }
}

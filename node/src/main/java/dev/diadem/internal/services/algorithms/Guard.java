package dev.diadem.internal.services.algorithms;

import dev.diadem.algorithm.Algorithm;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Calls an algorithm's code, and outlives whatever that throws. */
final class Guard<S> {
  private final Env env;

  @NotState(NotState.Reason.CONFIGURATION)
  private final Algorithm<S> algorithm;

  Guard(Env env, Algorithm<S> algorithm) {
    this.env = env;
    this.algorithm = algorithm;
  }

  <T> T call(Supplier<T> code, Supplier<T> otherwise) {
    try {
      return code.get();
    } catch (Throwable e) {
      // Also a missing class, or a checked exception from a language that has none.
      String place = e.getStackTrace().length == 0 ? "" : " at " + e.getStackTrace()[0];
      warn("threw " + e + place);
      return otherwise.get();
    }
  }

  void warn(String what) {
    env.warn(Count.ALGORITHM_ERRORS, () -> "The algorithm " + algorithm.name() + " " + what);
  }

  /** This peer's name and these, for an arbitrary state. */
  List<String> withSelf(List<Name> others) {
    return Stream.concat(Stream.of(env.name()), others.stream()).map(Name::toString).toList();
  }
}

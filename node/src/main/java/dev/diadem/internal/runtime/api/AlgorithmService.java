package dev.diadem.internal.runtime.api;

import static java.util.Objects.requireNonNull;

import dev.diadem.AlgorithmResult;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.Payload;
import dev.diadem.algorithm.Algorithm;
import dev.diadem.algorithm.CooperativeReset;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.services.algorithms.Algorithms;
import dev.diadem.internal.services.algorithms.LockStep;
import dev.diadem.internal.services.algorithms.MessageSchedule;
import dev.diadem.internal.services.algorithms.Schedule;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** The local algorithms of a running peer, as the public API asks for them. */
record AlgorithmService(Algorithms algorithms, PeerView view, PendingCalls calls) {
  static final String TOPIC = Delivery.RESERVED + "algorithm";

  /** Built on first use, so that a peer with no algorithm does not pay for it. */
  private static final class Mapper {
    static final JsonMapper JSON = new JsonMapper();
  }

  private Schedule find(String name) {
    Schedule found = algorithms.named(name);
    if (found == null) {
      List<String> names = algorithms.names();
      throw new DiademException(
          Reason.NOT_FOUND,
          "this peer does not run the algorithm '"
              + name
              + "'"
              + (names.isEmpty() ? "" : ", but only " + String.join(", ", names))
              + "; start it with --algorithm");
    }
    return found;
  }

  /** Throws if the algorithm is paused. */
  Schedule.Result latest(String name) {
    var unusedUnlessItThrows = find(name);
    Schedule.Result result = requireNonNull(view.state().algorithms().get(name));
    if (result.refusal() != null) {
      throw new DiademException(Reason.TOO_MANY_PEERS, name + " is paused: " + result.refusal());
    }
    return result;
  }

  /** A description that is no object becomes the state's {@code value}. */
  AlgorithmResult result(String name) {
    return shown(latest(name));
  }

  private static AlgorithmResult shown(Schedule.Result result) {
    ObjectNode json = Mapper.JSON.createObjectNode().set("state", json(result.description()));
    return Mapper.JSON.treeToValue(json.put("stable", result.stable()), AlgorithmResult.class);
  }

  private static JsonNode json(Supplier<Object> description) {
    try {
      JsonNode state = Mapper.JSON.valueToTree(description.get());
      return state.isObject() ? state : Mapper.JSON.createObjectNode().set("value", state);
    } catch (Throwable e) {
      return Mapper.JSON.createObjectNode().put("error", "cannot describe the state: " + e);
    }
  }

  @SuppressWarnings("unchecked") // It is the very algorithm that made the state.
  <S> S stateOf(Algorithm<S> algorithm) {
    if (!find(algorithm.name()).algorithm().equals(algorithm)) {
      throw new BadValue("this peer runs another algorithm under the name " + algorithm.name());
    }
    return (S) latest(algorithm.name()).state();
  }

  /**
   * Our reply to another peer that gathers results, which is empty if we do not run the algorithm.
   */
  Payload answer(String name) {
    Schedule.Result result = view.state().algorithms().get(name);
    return result == null
        ? Payload.EMPTY
        : Payload.of(Mapper.JSON.writeValueAsBytes(shown(result)));
  }

  boolean isOnMessageSchedule(String name) {
    return algorithms.named(name) instanceof MessageSchedule;
  }

  CompletableFuture<Void> reset(String name) {
    if (!(find(name) instanceof LockStep<?> found
        && found.algorithm() instanceof CooperativeReset)) {
      throw new BadValue(
          name
              + " stabilizes by itself and has no reset; unison, alliance and other clients of the cooperative reset have one");
    }
    return calls
        .<Boolean, Boolean>ask(Algorithms.RESET_TIMEOUT + Env.SECOND, found::reset, done -> done)
        .thenRun(() -> {});
  }
}

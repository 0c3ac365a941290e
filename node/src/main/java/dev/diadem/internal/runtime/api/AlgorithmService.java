package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofSeconds;

import com.google.protobuf.ByteString;
import dev.diadem.AlgorithmResult;
import dev.diadem.DiademException;
import dev.diadem.Payload;
import dev.diadem.algorithm.CooperativeReset;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.services.algorithms.Algorithms;
import dev.diadem.internal.services.algorithms.LockStep;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The local algorithms of a running peer, as the Java and HTTP APIs ask for them. */
public final class AlgorithmService {
  static final String TOPIC = Delivery.RESERVED + "algorithm";

  private final RunningPeer peer;

  AlgorithmService(RunningPeer peer) {
    this.peer = peer;
  }

  /** Built on first use, so that a peer with no algorithm does not pay for it. */
  private static final class Mapper {
    static final JsonMapper JSON = new JsonMapper();
  }

  /** Throws unless this algorithm can run beside the others. */
  public static void check(LocalAlgorithm<?> algorithm, List<LocalAlgorithm<?>> others) {
    if (!algorithm.name().matches("[A-Za-z0-9][\\w.:-]{0,63}")) {
      throw new BadValue(
          "an algorithm's name is up to 64 letters, digits and . : _ -, not '"
              + algorithm.name()
              + "'");
    } else if (others.stream().anyMatch(other -> other.name().equals(algorithm.name()))) {
      throw new BadValue("the algorithm " + algorithm.name() + " is given twice");
    } else if (others.size() >= Algorithms.MAX) {
      throw new BadValue("a peer runs at most " + Algorithms.MAX + " algorithms");
    }
  }

  public List<String> names() {
    return peer.read(core -> core.algorithms().names());
  }

  private static LockStep<?> find(Core core, String name) {
    LockStep<?> found = core.algorithms().named(name);
    if (found == null) {
      List<String> names = core.algorithms().names();
      throw new DiademException(
          DiademException.Reason.NOT_FOUND,
          "this peer does not run the algorithm '"
              + name
              + "'"
              + (names.isEmpty() ? "" : ", but only " + String.join(", ", names))
              + "; start it with --algorithm");
    }
    return found;
  }

  /**
   * {@code {"state": {...}, "stable": bool}}. A description that is no object becomes its {@code
   * value}.
   */
  public ObjectNode result(String name) {
    var result =
        peer.read(core -> Map.entry(find(core, name).description(), find(core, name).stable()));
    return Mapper.JSON
        .createObjectNode()
        .set("state", json(result.getKey()))
        .put("stable", result.getValue());
  }

  private static JsonNode json(Supplier<Object> description) {
    try {
      JsonNode state = Mapper.JSON.valueToTree(description.get());
      return state.isObject() ? state : Mapper.JSON.createObjectNode().set("value", state);
    } catch (Throwable e) {
      return Mapper.JSON.createObjectNode().put("error", "cannot describe the state: " + e);
    }
  }

  AlgorithmResult view(String name) {
    return Mapper.JSON.treeToValue(result(name), AlgorithmResult.class);
  }

  @SuppressWarnings("unchecked") // It is the very algorithm that made the state.
  <S> S stateOf(LocalAlgorithm<S> algorithm) {
    return peer.read(
        core -> {
          LockStep<?> found = find(core, algorithm.name());
          if (!found.algorithm().equals(algorithm)) {
            throw new BadValue(
                "this peer runs another algorithm under the name " + algorithm.name());
          }
          return (S) found.state();
        });
  }

  /** Our reply to another peer's {@link #gather}, which is empty if we do not run the algorithm. */
  Payload answer(String name) {
    return Payload.of(names().contains(name) ? result(name).toString() : "");
  }

  /**
   * {@code {"peers": [{"name", "state", "stable"}], "complete": bool}}, of the peers that run it.
   */
  public CompletableFuture<ObjectNode> gather(String name) {
    return peer.ask(Interval.ALL, TOPIC, ByteString.copyFromUtf8(name), ofSeconds(5))
        .thenApply(
            result -> {
              ObjectNode all = Mapper.JSON.createObjectNode();
              ArrayNode peers = all.putArray("peers");
              result.replies().stream()
                  .filter(reply -> reply.payload().size() > 0)
                  .forEach(
                      reply ->
                          peers
                              .addObject()
                              .put("name", reply.from())
                              .setAll((ObjectNode) Mapper.JSON.readTree(reply.payload().bytes())));
              if (peers.isEmpty() && result.complete()) {
                throw new DiademException(
                    DiademException.Reason.NOT_FOUND,
                    "no peer runs the algorithm '" + name + "'; start the peers with --algorithm");
              }
              return all.put("complete", result.complete());
            });
  }

  CompletableFuture<Void> reset(String name) {
    LockStep<?> found = peer.read(core -> find(core, name));
    if (!(found.algorithm() instanceof CooperativeReset)) {
      throw new BadValue(
          name
              + " stabilizes by itself and has no reset; unison, alliance and other clients of the cooperative reset have one");
    }
    return peer.requests()
        .<Boolean, Boolean>ask(Algorithms.RESET_TIMEOUT + Env.SECOND, found::reset, done -> done)
        .thenRun(() -> {});
  }
}

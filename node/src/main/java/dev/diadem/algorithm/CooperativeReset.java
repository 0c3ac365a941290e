package dev.diadem.algorithm;

import java.util.Arrays;
import java.util.OptionalInt;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The cooperative reset of Devismes and Johnen. A peer that finds its client inconsistent starts a
 * wave that puts every peer that it reaches back to the initial state. Waves that meet merge.
 *
 * @param <S> the client's state
 */
public final class CooperativeReset<S> implements LocalAlgorithm<CooperativeReset.State<S>> {
  /** A peer's part in a reset. */
  public enum Status {
    /** It is in none. */
    NORMAL,
    /** The reset is spreading from it. */
    SPREADING,
    /** Everybody that the reset reached through it has been reset. */
    ACKNOWLEDGED
  }

  /**
   * The client's state, and the peer's part in a reset.
   *
   * @param <S> the client's state
   * @param status whether the peer is in a reset
   * @param depth how far it is from a peer that started one
   * @param client the client's state
   */
  public record State<S>(Status status, int depth, S client) {}

  private final Checkable<S> client;

  private CooperativeReset(Checkable<S> client) {
    this.client = client;
  }

  /** Makes an algorithm self-stabilizing, under the same name. */
  public static <S> CooperativeReset<S> of(Checkable<S> client) {
    return new CooperativeReset<>(client);
  }

  @Override
  public String name() {
    return client.name();
  }

  @Override
  public Codec<State<S>> codec() {
    return new ResetCodec<>(client.codec());
  }

  @Override
  public State<S> initial(String self) {
    return new State<>(Status.NORMAL, 0, client.initial(self));
  }

  /** The state of a peer that starts a reset. */
  public State<S> start(String self) {
    return new State<>(Status.SPREADING, 0, client.initial(self));
  }

  @Override
  public State<S> step(Neighborhood<State<S>> view) {
    State<S> own = view.state();
    Predicate<String> initial = name -> isInitial(name, view.stateOf(name).client);
    if (own.status == Status.NORMAL) {
      return whileNormal(view);
    } else if (!initial.test(view.self())) {
      return start(view.self());
    }
    boolean spreading = own.status == Status.SPREADING;
    boolean ready =
        view.neighbors().stream()
            .allMatch(
                name -> {
                  State<S> other = view.stateOf(name);
                  return spreading
                      ? mayAcknowledge(own, other, initial.test(name))
                      : mayFinish(own, other, initial.test(name));
                });
    return ready
        ? new State<>(spreading ? Status.ACKNOWLEDGED : Status.NORMAL, own.depth, own.client)
        : own;
  }

  /** The rules that join and start a reset, and otherwise the client's own step. */
  private State<S> whileNormal(Neighborhood<State<S>> view) {
    State<S> own = view.state();
    OptionalInt nearest =
        view.states()
            .filter(other -> other.status == Status.SPREADING)
            .mapToInt(State::depth)
            .min();
    if (nearest.isPresent()) {
      // Past the largest depth it wraps to 0, which is the same as starting a reset.
      return new State<>(
          Status.SPREADING, Math.max(0, nearest.getAsInt() + 1), client.initial(view.self()));
    }
    var clients = new ClientView<>(view);
    boolean clean = view.states().allMatch(other -> other.status == Status.NORMAL);
    if (!client.isConsistent(clients) || (!clean && !isInitial(view.self(), own.client))) {
      return start(view.self());
    }
    return clean ? new State<>(Status.NORMAL, own.depth, client.step(clients)) : own;
  }

  /** By their bytes, since a state need not have an equality of its own. */
  private boolean isInitial(String name, S state) {
    S initial = client.initial(name);
    return state.equals(initial)
        || Arrays.equals(client.codec().encode(state), client.codec().encode(initial));
  }

  private boolean mayAcknowledge(State<S> own, State<S> other, boolean otherInitial) {
    return other.status == Status.SPREADING
        ? other.depth <= own.depth
        : other.status == Status.ACKNOWLEDGED && otherInitial;
  }

  private boolean mayFinish(State<S> own, State<S> other, boolean otherInitial) {
    return otherInitial
        && (other.status == Status.NORMAL
            || (other.status == Status.ACKNOWLEDGED && other.depth >= own.depth));
  }

  @Override
  public Object describe(State<S> state) {
    return client.describe(state.client);
  }

  @Override
  public boolean isQuiet(State<S> before, State<S> after) {
    return before.status == Status.NORMAL
        && after.status == Status.NORMAL
        && client.isQuiet(before.client, after.client);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof CooperativeReset<?> that && client.equals(that.client);
  }

  @Override
  public int hashCode() {
    return client.hashCode();
  }
}

package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import java.util.List;
import java.util.function.Predicate;

/**
 * The silent election of Altisen, Cournier, Devismes, Durand and Petit. The least name roots a
 * tree. A faulty tree is frozen from the top, acknowledged from its leaves, and only then
 * dissolved.
 */
public record SpanningTree() implements LocalAlgorithm<SpanningTree.State> {
  public enum Status {
    CLEAN,
    FROZEN,
    ACKNOWLEDGED
  }

  /** The root is its own parent. */
  public record State(String root, String parent, long level, Status status) {}

  @Override
  public String name() {
    return "spanning-tree";
  }

  @Override
  public Codec<State> codec() {
    return Codec.ofRecord(State.class);
  }

  @Override
  public State initial(String self) {
    return new State(self, self, 0, Status.CLEAN);
  }

  @Override
  public State step(Neighborhood<State> view) {
    State own = view.state();
    boolean abnormal =
        own.parent.equals(view.self())
            ? !own.equals(initial(view.self()))
            : !view.neighbors().contains(own.parent)
                || !fits(view.self(), own, view.stateOf(own.parent));
    List<String> children =
        view.neighbors().stream()
            .filter(name -> view.stateOf(name).parent.equals(view.self()))
            .toList();
    Predicate<String> fitting = name -> fits(name, view.stateOf(name), own);
    boolean free =
        children.stream().allMatch(fitting.or(name -> view.stateOf(name).status != Status.CLEAN));
    return switch (own.status) {
      case CLEAN ->
          abnormal || view.stateOf(own.parent).status == Status.FROZEN
              ? with(own, Status.FROZEN)
              : free ? join(view) : own;
      case FROZEN ->
          children.stream()
                  .filter(fitting)
                  .allMatch(name -> view.stateOf(name).status == Status.ACKNOWLEDGED)
              ? with(own, Status.ACKNOWLEDGED)
              : own;
      case ACKNOWLEDGED -> abnormal && free ? initial(view.self()) : own;
    };
  }

  /** The paper's KinshipOk, with "and" between its conditions on the status. */
  private static boolean fits(String name, State child, State parent) {
    int order = Neighborhood.NAME_ORDER.compare(parent.root, child.root);
    return order <= 0
        && Neighborhood.NAME_ORDER.compare(child.root, name) < 0
        && (order < 0 || child.level == parent.level + 1)
        && (parent.status == Status.FROZEN || parent.status == child.status);
  }

  private static State join(Neighborhood<State> view) {
    State best = view.state();
    for (String name : view.neighbors()) {
      State other = view.stateOf(name);
      if (other.status == Status.CLEAN
          && Neighborhood.NAME_ORDER.compare(other.root, best.root) < 0) {
        best = new State(other.root, name, other.level + 1, Status.CLEAN);
      }
    }
    return best;
  }

  private static State with(State state, Status status) {
    return new State(state.root, state.parent, state.level, status);
  }
}

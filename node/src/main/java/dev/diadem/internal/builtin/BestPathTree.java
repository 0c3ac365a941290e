package dev.diadem.internal.builtin;

import static java.util.Objects.requireNonNullElse;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * SSMAX, by Dubois, Masuzawa and Tixeuil: each peer's best path to the leader.
 *
 * @param longest the paper's D, which must exceed the hops of every such path
 */
public record BestPathTree(String name, Metric metric, int longest)
    implements LocalAlgorithm<BestPathTree.State> {
  /** The leader has no parent. */
  public record State(@Nullable String parent, double value, int hops) {}

  @Override
  public Codec<State> codec() {
    return Codec.ofRecord(State.class);
  }

  @Override
  public State initial(String self) {
    return new State(null, metric.worst(), longest);
  }

  /** The root rule, and then improve, escape and follow, the first that applies. */
  @Override
  public State step(Neighborhood<State> view) {
    if (view.leader().equals(Optional.of(view.self()))) {
      return new State(null, metric.best(), 0);
    }
    State own = view.state();
    String parent = own.parent != null && view.neighbors().contains(own.parent) ? own.parent : null;
    List<State> usable = offers(view).stream().filter(offer -> offer.hops < longest).toList();
    State best =
        usable.stream()
            .reduce((first, later) -> metric.beats(later.value, first.value) ? later : first)
            .orElse(null);
    if (best != null && metric.beats(best.value, own.value)) {
      return best;
    } else if (best != null && (parent == null || own.hops >= longest)) {
      return usable.get(0);
    }
    return parent == null ? initial(view.self()) : through(parent, view);
  }

  /** Starting after the present parent, so that a liar is not chosen again and again. */
  private List<State> offers(Neighborhood<State> view) {
    var offers = new ArrayList<State>();
    String name = requireNonNullElse(view.state().parent, "");
    while (offers.size() < view.neighbors().size()) {
      name = view.after(name);
      offers.add(through(name, view));
    }
    return offers;
  }

  private State through(String parent, Neighborhood<State> view) {
    State theirs = view.stateOf(parent);
    return new State(
        parent,
        metric.extend(theirs.value, view.tagsOf(view.self()), view.tagsOf(parent)),
        Math.max(0, Math.min(theirs.hops, longest - 1)) + 1);
  }
}

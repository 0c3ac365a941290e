package dev.diadem.internal.builtin;

import static dev.diadem.internal.builtin.Identifier.clamp;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.algorithm.Neighborhood;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * An election in which no state holds a name, reconstructed after Blin and Tixeuil. Each candidate
 * roots a tree, which shows the set bits of its {@link Identifier} one after another, for ever.
 * Neighbours compare what their trees show, and the lesser tree dissolves from that place. {@link
 * TwoHopColor} names the neighbours, and {@link HyperNode} breaks cycles.
 */
public record CompactLeader() implements LocalAlgorithm<CompactLeader.State> {
  /** Where the root's set bit of this number is, or 0 after the last. */
  public record Phase(int number, int position) {
    @Nullable Integer shownFor(int wanted) {
      return number == wanted || (position == 0 && number < wanted) ? position : null;
    }
  }

  /**
   * A comparison of this peer's root with a neighbour's, or with this peer itself.
   *
   * @param rival the colour of that one
   * @param ours our root's position in this phase, once it has been seen
   */
  public record Comparison(@Nullable Integer rival, int phase, @Nullable Integer ours) {
    static Comparison with(@Nullable Integer rival) {
      return new Comparison(rival, 1, null);
    }
  }

  /**
   * One peer's state.
   *
   * @param parent a neighbour's colour
   * @param frozen it is leaving its tree
   * @param compared the comparisons since it last changed. This only keeps the rounds quick
   */
  public record State(
      TwoHopColor color,
      @Nullable Integer parent,
      boolean frozen,
      HyperNode counter,
      Phase phase,
      Comparison comparison,
      int compared) {
    State clamped() {
      return new State(
          color.clamped(),
          parent,
          frozen,
          counter.clamped(),
          new Phase(clamp(phase.number, 1), clamp(phase.position, 0)),
          new Comparison(comparison.rival, clamp(comparison.phase, 1), comparison.ours),
          clamp(compared, 0));
    }

    boolean isReady() {
      return !frozen && counter.bit() != null;
    }
  }

  public record Result(boolean leader, int color, @Nullable Integer parent, boolean frozen) {}

  @Override
  public String name() {
    return "compact-leader";
  }

  @Override
  public Codec<State> codec() {
    return Codec.ofRecord(State.class);
  }

  @Override
  public State initial(String self) {
    var own = new Identifier(self);
    return new State(
        TwoHopColor.initial(own),
        null,
        false,
        HyperNode.root(own),
        new Phase(1, own.bit(1)),
        Comparison.with(0),
        0);
  }

  @Override
  public State step(Neighborhood<State> view) {
    return new Move(
            new Identifier(view.self()),
            view.state().clamped(),
            view.states().map(State::clamped).toList())
        .run();
  }

  @Override
  public Object describe(State state) {
    return new Result(
        state.parent == null && !state.frozen, state.color.color(), state.parent, state.frozen);
  }

  /** A comparison can take hundreds of rounds, in which the result shows nothing. */
  @Override
  public boolean isQuiet(State before, State after) {
    return after.compared > after.color.degree();
  }

  /** Every rule reads the old states only. */
  private static final class Move {
    final Identifier identifier;
    final State own;
    final List<State> around;
    final Integer ownColor;
    final @Nullable State parent;
    final @Nullable State rival;
    final List<State> children;
    final List<State> watchers;

    Move(Identifier identifier, State own, List<State> around) {
      this.identifier = identifier;
      this.own = own;
      this.around = around;
      this.ownColor = own.color.color();
      this.parent = only(own.parent, around);
      State named =
          ownColor.equals(own.comparison.rival) ? null : only(own.comparison.rival, around);
      this.rival = named != null && named.isReady() ? named : null;
      this.children = around.stream().filter(other -> ownColor.equals(other.parent)).toList();
      this.watchers =
          around.stream().filter(other -> ownColor.equals(other.comparison.rival)).toList();
    }

    static @Nullable State only(@Nullable Integer color, List<State> around) {
      List<State> holders =
          around.stream().filter(other -> color != null && other.color.color() == color).toList();
      return holders.size() == 1 ? holders.get(0) : null;
    }

    State run() {
      if (isInError()) {
        return next(null, true, own.counter, own.phase, Comparison.with(null), 0);
      }
      if (own.frozen && children.isEmpty() && watchers.isEmpty()) {
        return rival == null ? restart() : join(rival);
      }
      return own.frozen && parent == null
          ? compare(own.counter, own.phase)
          : compare(relayCounter(), relayPhase());
    }

    boolean isInError() {
      return own.parent == null
          ? !own.frozen && !own.counter.isRoot(identifier)
          : parent == null || !own.counter.fits(parent.counter, identifier);
    }

    State restart() {
      return next(
          null,
          false,
          HyperNode.root(identifier),
          new Phase(1, identifier.bit(1)),
          Comparison.with(ownColor),
          0);
    }

    State join(State winner) {
      return next(
          own.comparison.rival,
          false,
          winner.counter.newChild(),
          winner.phase,
          Comparison.with(ownColor),
          0);
    }

    HyperNode relayCounter() {
      return own.counter.relay(
          (parent == null ? own : parent).counter, children.stream().map(State::counter).toList());
    }

    /** A phase stays until all children have it, and no watcher is about to read it. */
    Phase relayPhase() {
      if (children.stream().anyMatch(child -> !child.phase.equals(own.phase))
          || watchers.stream()
              .anyMatch(
                  watcher ->
                      !watcher.frozen
                          && watcher.comparison.ours != null
                          && own.phase.shownFor(watcher.comparison.phase) != null)) {
        return own.phase;
      }
      int number = identifier.bit(own.phase.number) == 0 ? 1 : own.phase.number + 1;
      return parent != null ? parent.phase : new Phase(number, identifier.bit(number));
    }

    State compare(HyperNode counter, Phase phase) {
      Comparison now = own.comparison;
      if (own.frozen || (parent != null && parent.frozen)) {
        return next(
            own.parent,
            true,
            counter,
            phase,
            Comparison.with(own.frozen && rival != null ? now.rival : null),
            0);
      }
      if (rival == null && !ownColor.equals(now.rival)) {
        return next(own.parent, false, counter, phase, nextRival(), own.compared);
      }
      Integer ours = now.ours != null ? now.ours : own.phase.shownFor(now.phase);
      Integer theirs =
          rival == null
              ? Integer.valueOf(identifier.bit(now.phase))
              : rival.phase.shownFor(now.phase);
      if (ours == null || theirs == null) {
        return next(
            own.parent,
            false,
            counter,
            phase,
            new Comparison(now.rival, now.phase, ours),
            own.compared);
      }
      if (theirs > ours) {
        return next(
            null, true, counter, phase, Comparison.with(rival == null ? null : now.rival), 0);
      }
      return theirs.equals(ours) && ours > 0
          ? next(
              own.parent,
              false,
              counter,
              phase,
              new Comparison(now.rival, now.phase + 1, null),
              own.compared)
          : next(own.parent, false, counter, phase, nextRival(), own.compared + 1);
    }

    /** In turn, this peer and each ready neighbour but its parent and its children. */
    Comparison nextRival() {
      var candidates = new TreeSet<>(Set.of(ownColor));
      around.stream()
          .filter(other -> other.isReady() && !ownColor.equals(other.parent))
          .map(other -> other.color.color())
          .filter(color -> !color.equals(own.parent))
          .forEach(candidates::add);
      Integer present = own.comparison.rival;
      Integer above = present == null ? null : candidates.higher(present);
      return Comparison.with(above == null ? candidates.first() : above);
    }

    State next(
        @Nullable Integer parentColor,
        boolean frozen,
        HyperNode counter,
        Phase phase,
        Comparison comparison,
        int compared) {
      TwoHopColor color = own.color.step(identifier, around.stream().map(State::color).toList());
      boolean same =
          color.color() == ownColor
              && color.degree() == own.color.degree()
              && color.question() == null;
      return new State(
          color,
          parentColor,
          frozen,
          counter,
          phase,
          comparison,
          same ? Math.min(compared, around.size() + 1) : 0);
    }
  }
}

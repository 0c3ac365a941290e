package dev.diadem.internal.builtin;

import dev.diadem.algorithm.Checkable;
import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.internal.identity.BadValue;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Devismes and Johnen's (f,g)-alliance, a client of their reset. Everyone starts as a member, and
 * one in each neighbourhood leaves at a time, with the approval of all.
 *
 * @param f how many members each other peer needs as neighbours, or all if it has fewer
 * @param g how many each member needs, which is less
 */
public record Alliance(String name, int f, int g) implements Checkable<Alliance.State> {
  /** The slack is the sign of how many member neighbours the peer has to spare. */
  public record State(boolean member, int slack, boolean willing, @Nullable String approved) {}

  public Alliance {
    if (g >= f) {
      throw new BadValue("in alliance:F:G, F must be greater than G");
    }
  }

  @Override
  public Codec<State> codec() {
    return Codec.ofRecord(State.class);
  }

  @Override
  public State initial(String self) {
    return new State(true, 1, true, null);
  }

  private int slack(Neighborhood<State> view, boolean member) {
    int outside = Math.max(1, Math.min(f, view.neighbors().size()));
    return Long.signum(
        view.states().filter(State::member).count()
            - (member ? Math.min(g, outside - 1) : outside));
  }

  private boolean mayLeave(Neighborhood<State> view, boolean member) {
    return member && slack(view, false) >= 0 && view.states().allMatch(other -> other.slack == 1);
  }

  @Override
  public boolean isConsistent(Neighborhood<State> view) {
    State own = view.state();
    String approved = own.approved;
    int slack = slack(view, own.member);
    boolean inReach =
        approved != null && (approved.equals(view.self()) || view.neighbors().contains(approved));
    return slack >= 0
        && (approved == null
            || (inReach && own.slack == 1 && (slack == 1 || !view.stateOf(approved).member)));
  }

  @Override
  public State step(Neighborhood<State> view) {
    State own = view.state();
    boolean leaves =
        mayLeave(view, own.member)
            && view.self().equals(own.approved)
            && view.states().allMatch(other -> view.self().equals(other.approved));
    boolean member = own.member && !leaves;
    int slack = slack(view, member);
    boolean willing = mayLeave(view, member);
    String choice =
        slack < 1
            ? null
            : Stream.concat(
                    Stream.of(view.self()).filter(self -> willing),
                    view.neighbors().stream().filter(other -> view.stateOf(other).willing))
                .min(Neighborhood.NAME_ORDER)
                .orElse(null);
    // An approval changes by way of none, so that nobody leaves on one that is being withdrawn.
    boolean direct = leaves || own.approved == null || own.approved.equals(choice);
    return new State(member, slack, willing, direct ? choice : null);
  }

  @Override
  public Object describe(State state) {
    return Map.of("member", state.member);
  }

  @Override
  public boolean isQuiet(State before, State after) {
    return before.equals(after);
  }
}

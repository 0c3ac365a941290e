package dev.diadem.internal.builtin;

import static dev.diadem.algorithm.Neighborhood.NAME_ORDER;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Tick;
import java.math.BigInteger;
import java.util.Comparator;
import java.util.TreeSet;

/**
 * The third election of Delporte-Gallet, Devismes and Fauconnier, for a network in which one peer's
 * links are all timely both ways. The peers own the rounds in turn, and only the owner speaks. One
 * that goes unheard loses its round.
 *
 * @param delay the most ticks that a timely link takes
 */
public record RotatingLeader(String name, int delay)
    implements MessageAlgorithm<RotatingLeader.State, RotatingLeader.Round> {
  private static final int DELAYS_TO_WATCH = 8;
  private static final Comparator<Round> ORDER =
      Comparator.comparing(Round::lap).thenComparing(Round::owner, NAME_ORDER);

  /**
   * The paper numbers the peers. A round that names its owner needs no agreed list of them. It is
   * also the only message, since the paper's two have the same effect.
   */
  public record Round(BigInteger lap, String owner) {}

  public record State(Round round, Timers timers) {}

  @Override
  public Codec<Round> codec() {
    return new CompactCodec<>(Round.class);
  }

  /** Any round that is under way is ahead of this one, so a newcomer unseats nobody. */
  @Override
  public State initial(String self) {
    return new State(new Round(BigInteger.ZERO, ""), Timers.STARTED);
  }

  @Override
  public State step(Tick<State, Round> tick) {
    Round round = tick.state().round;
    Timers timers = tick.state().timers;
    for (var each : tick.received()) {
      if (ORDER.compare(each.message(), round) < 0) {
        tick.send(each.from(), round);
      } else {
        round = each.message();
        timers = timers.restartWatch();
      }
    }
    timers = timers.advance(delay, DELAYS_TO_WATCH);
    if (timers.watchFires() && !round.owner.equals(tick.self())) {
      round = next(round, tick);
    }
    boolean entered = !round.equals(tick.state().round);
    if (round.owner.equals(tick.self()) && (entered || timers.sendFires())) {
      tick.sendToAll(round);
    } else if (entered) {
      tick.send(round.owner, round);
    }
    return new State(round, timers);
  }

  private static Round next(Round round, Tick<State, Round> tick) {
    var roster = new TreeSet<>(NAME_ORDER);
    roster.addAll(tick.peers());
    roster.add(tick.self());
    String owner = roster.higher(round.owner);
    return owner == null
        ? new Round(round.lap.add(BigInteger.ONE), roster.first())
        : new Round(round.lap, owner);
  }

  @Override
  public Object describe(State state) {
    return new Elected(state.round.owner.isEmpty() ? null : state.round.owner);
  }
}

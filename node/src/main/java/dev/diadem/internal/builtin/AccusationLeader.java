package dev.diadem.internal.builtin;

import static dev.diadem.algorithm.Neighborhood.NAME_ORDER;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Tick;
import java.math.BigInteger;
import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import java.util.TreeMap;

/**
 * The fourth election of Delporte-Gallet, Devismes and Fauconnier, for a network with one timely
 * source and fair links. Only a leader speaks. A follower that misses it accuses it, and the least
 * accused leads.
 *
 * @param delay the most ticks that a timely link takes
 */
public record AccusationLeader(String name, int delay)
    implements MessageAlgorithm<AccusationLeader.State, AccusationLeader.Message> {
  private static final int DELAYS_TO_WATCH = 5;
  private static final Comparator<Candidate> BEST_FIRST =
      Comparator.comparing(Candidate::accusations).thenComparing(Candidate::name, NAME_ORDER);

  public enum Kind {
    ALIVE,
    ACCUSATION
  }

  /** The phase changes when a peer steps down, so it is not accused of that silence. */
  public record Candidate(String name, BigInteger accusations, long phase) {}

  /** Its candidate is the sender, or the accused. */
  public record Message(Kind kind, Candidate candidate) {}

  public record State(
      Candidate leader,
      BigInteger accusations,
      long phase,
      Map<String, Candidate> collected,
      Timers timers) {}

  @Override
  public Codec<Message> codec() {
    return new CompactCodec<>(Message.class);
  }

  @Override
  public State initial(String self) {
    return new State(
        new Candidate(self, BigInteger.ZERO, 0), BigInteger.ZERO, 0, Map.of(), Timers.STARTED);
  }

  @Override
  public State step(Tick<State, Message> tick) {
    State own = tick.state();
    var collected = new TreeMap<>(own.collected);
    BigInteger accusations = own.accusations;
    for (var each : tick.received()) {
      Candidate candidate = each.message().candidate;
      if (each.message().kind == Kind.ALIVE) {
        collected.put(candidate.name, candidate);
      } else if (candidate.name.equals(tick.self()) && candidate.phase == own.phase) {
        accusations = accusations.add(BigInteger.ONE);
      }
    }
    var self = new Candidate(tick.self(), accusations, own.phase);
    boolean leads = own.leader.name.equals(self.name);
    Timers timers = own.timers.advance(delay, DELAYS_TO_WATCH);
    if (timers.sendFires() && leads) {
      tick.sendToAll(new Message(Kind.ALIVE, self));
    }
    if (!timers.watchFires()) {
      return new State(own.leader, accusations, own.phase, collected, timers);
    }

    collected.put(self.name, self);
    if (!collected.containsKey(own.leader.name)) {
      accuse(own.leader, tick);
    }
    Candidate best = Collections.min(collected.values(), BEST_FIRST);
    boolean stepsDown = leads && !best.name.equals(self.name);
    return new State(best, accusations, own.phase + (stepsDown ? 1 : 0), Map.of(), timers);
  }

  /** Outside a cluster, the address of a peer that has long been silent is not known. */
  private static void accuse(Candidate leader, Tick<State, Message> tick) {
    var accusation = new Message(Kind.ACCUSATION, leader);
    if (tick.peers().contains(leader.name)) {
      tick.send(leader.name, accusation);
    } else {
      tick.sendToAll(accusation);
    }
  }

  @Override
  public Object describe(State state) {
    return new Elected(state.leader.name);
  }
}

package dev.diadem.internal.services.algorithms;

import static java.util.Objects.requireNonNull;

import dev.diadem.algorithm.Neighborhood;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.random.RandomGenerator;

/** The states of one round, this peer's included. */
record RoundView<S>(
    AlgorithmContext surroundings, String self, List<String> neighbors, Map<String, S> byName)
    implements Neighborhood<S> {
  @Override
  public S stateOf(String name) {
    return requireNonNull(byName.get(name), () -> name + " is no neighbour");
  }

  @Override
  public Map<String, String> tagsOf(String name) {
    PeerRef peer =
        name.equals(self)
            ? surroundings.env().self()
            : surroundings.overlay().table().named(Key.of(name));
    return peer == null ? Map.of() : surroundings.profiles().apply(peer).tags();
  }

  @Override
  public Optional<String> leader() {
    return Optional.ofNullable(surroundings.leader().get()).map(leader -> leader.name().toString());
  }

  @Override
  public RandomGenerator random() {
    return surroundings.env().random();
  }
}

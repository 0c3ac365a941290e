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
    AlgorithmContext context, String self, List<String> neighbors, Map<String, S> byName)
    implements Neighborhood<S> {
  @Override
  public S stateOf(String name) {
    return requireNonNull(byName.get(name), () -> name + " is no neighbour");
  }

  @Override
  public Map<String, String> tagsOf(String name) {
    if (name.equals(self)) {
      return context.env().profile().tags();
    }
    PeerRef peer = context.overlay().table().named(Key.of(name));
    return peer == null ? Map.of() : context.members().describe(peer).tags();
  }

  @Override
  public Optional<String> leader() {
    return Optional.ofNullable(context.election().leader()).map(leader -> leader.name().toString());
  }

  @Override
  public RandomGenerator random() {
    return context.env().random();
  }
}

package dev.diadem.algorithm;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.random.RandomGenerator;

/** A neighbourhood as the client of a reset sees it. */
record ClientView<S>(Neighborhood<CooperativeReset.State<S>> whole) implements Neighborhood<S> {
  @Override
  public String self() {
    return whole.self();
  }

  @Override
  public List<String> neighbors() {
    return whole.neighbors();
  }

  @Override
  public S stateOf(String name) {
    return whole.stateOf(name).client();
  }

  @Override
  public Map<String, String> tagsOf(String name) {
    return whole.tagsOf(name);
  }

  @Override
  public Optional<String> leader() {
    return whole.leader();
  }

  @Override
  public RandomGenerator random() {
    return whole.random();
  }
}

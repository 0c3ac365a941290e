package dev.diadem.algorithm;

import java.util.List;
import java.util.random.RandomGenerator;

/**
 * What one peer can see and do in a step on the message schedule.
 *
 * @param <S> one peer's state
 * @param <M> a message
 */
public interface Tick<S, M> {
  /**
   * A message that has arrived.
   *
   * @param <M> a message
   * @param from its sender's name
   * @param message what it sent
   */
  record Received<M>(String from, M message) {}

  /** This peer's name. */
  String self();

  /** This peer's state. */
  S state();

  /** What has arrived since the last step. No later step sees it again. */
  List<Received<M>> received();

  /**
   * The names that {@link #send} can reach, in order: the other members, and the seeds that this
   * peer has heard lately.
   */
  List<String> peers();

  /** Those of the {@link #peers} that are this peer's seeds or its neighbours in the overlay. */
  List<String> contacts();

  /** Sends to every member and every seed, heard or not. */
  void sendToAll(M message);

  /** Sends to one of the {@link #peers}. A message to any other name is lost. */
  void send(String peer, M message);

  /** The only randomness that a step may use. */
  RandomGenerator random();
}

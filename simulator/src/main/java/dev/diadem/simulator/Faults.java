package dev.diadem.simulator;

import static java.time.Duration.ofMillis;

import java.time.Duration;

/**
 * What the network does to each datagram.
 *
 * @param delay the longest one-way delay; each datagram takes between half of it and all of it,
 *     which reorders them
 * @param stragglers the share of datagrams that take up to twenty times as long
 * @param capacity the most datagrams in flight from one peer to another, or 0 for no limit
 */
public record Faults(
    Duration delay, double loss, double duplication, double stragglers, int capacity) {
  public static final Faults NONE = new Faults(ofMillis(5), 0, 0, 0, 0);

  public Faults withDelay(Duration value) {
    return new Faults(value, loss, duplication, stragglers, capacity);
  }

  public Faults withLoss(double value) {
    return new Faults(delay, value, duplication, stragglers, capacity);
  }

  public Faults withDuplication(double value) {
    return new Faults(delay, loss, value, stragglers, capacity);
  }

  public Faults withStragglers(double value) {
    return new Faults(delay, loss, duplication, value, capacity);
  }

  public Faults withCapacity(int value) {
    return new Faults(delay, loss, duplication, stragglers, value);
  }
}

package dev.diadem.internal.builtin;

/**
 * The two counters of ticks in each election of Delporte-Gallet, Devismes and Fauconnier. Each is 0
 * in the step in which it fires, and a corrupt one fires at once.
 *
 * @param send fires each time that a timely link's delay has passed
 * @param watch fires after some number of those delays, unless it is restarted
 */
public record Timers(int send, int watch) {
  static final Timers STARTED = new Timers(0, 0);

  Timers advance(int delay, int delaysToWatch) {
    return new Timers(count(send, delay), count(watch, delaysToWatch * delay + 1));
  }

  private static int count(int ticks, int period) {
    return ticks < 0 || ticks >= period - 1 ? 0 : ticks + 1;
  }

  Timers restartWatch() {
    return new Timers(send, 0);
  }

  boolean sendFires() {
    return send == 0;
  }

  boolean watchFires() {
    return watch == 0;
  }
}

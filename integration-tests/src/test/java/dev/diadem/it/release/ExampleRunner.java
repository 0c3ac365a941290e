package dev.diadem.it.release;

import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import dev.diadem.algorithm.LocalAlgorithm;

/**
 * Runs one example: a program by its main method, and an algorithm on two peers. It also runs on
 * the releases' jars, so it may use only what the first release has.
 */
public final class ExampleRunner {
  private ExampleRunner() {}

  public static void main(String[] args) throws Exception {
    Class<?> example = Class.forName(args[0]);
    if (LocalAlgorithm.class.isAssignableFrom(example)) {
      runUntilStable((LocalAlgorithm<?>) example.getConstructor().newInstance());
    } else {
      example.getMethod("main", String[].class).invoke(null, (Object) new String[0]);
    }
  }

  private static void runUntilStable(LocalAlgorithm<?> algorithm) throws InterruptedException {
    try (Peer a = peer("a", algorithm).tag("gateway", "yes").start();
        Peer b = peer("b", algorithm).seed(a.self().address()).start()) {
      b.ready().join();
      while (!a.algorithm(algorithm.name()).stable() || !b.algorithm(algorithm.name()).stable()) {
        Thread.sleep(50);
      }
      System.out.println(a.stateOf(algorithm) + " " + b.algorithm(algorithm.name()).state());
    }
  }

  private static PeerBuilder peer(String name, LocalAlgorithm<?> algorithm) {
    return Peer.builder("example").name(name).bind("127.0.0.1:0").algorithm(algorithm);
  }
}

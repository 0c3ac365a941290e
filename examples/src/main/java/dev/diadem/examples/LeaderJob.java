package dev.diadem.examples;

import dev.diadem.Event;
import dev.diadem.Peer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Runs a job only on the leader. Leadership is eventual, so the job must tolerate a brief overlap.
 */
public final class LeaderJob {
  private LeaderJob() {}

  /** Completes once this peer has started the job. */
  private static CompletableFuture<String> runWhileLeading(Peer peer) {
    String name = peer.self().name();
    var running = new AtomicBoolean();
    var started = new CompletableFuture<String>();
    peer.subscribe(
        event -> {
          if (event instanceof Event.Leadership news) {
            boolean leading =
                news.leader().filter(leader -> leader.name().equals(name)).isPresent();
            if (running.getAndSet(leading) != leading) {
              System.out.println(name + (leading ? " starts" : " stops") + " the job");
              started.complete(name);
            }
          }
        });
    return started;
  }

  public static void main(String[] args) {
    try (Peer first = Peer.builder("jobs").name("first").bind("127.0.0.1:0").start();
        Peer second =
            Peer.builder("jobs")
                .name("second")
                .bind("127.0.0.1:0")
                .seed(first.self().address())
                .start()) {
      runWhileLeading(first).join();
      CompletableFuture<String> takeOver = runWhileLeading(second);
      second.ready().join();
      first.leave().join();
      takeOver.join();
    }
  }
}

package dev.diadem.examples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.Payload;
import dev.diadem.Peer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CloseTest {
  private static long openSockets() throws IOException {
    try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
      return descriptors
          .filter(
              descriptor -> {
                try {
                  return Files.readSymbolicLink(descriptor)
                      .toString()
                      .matches("(socket|anon_inode):.*");
                } catch (IOException closedMeanwhile) {
                  return false;
                }
              })
          .count();
    }
  }

  private static void runTwoPeers() {
    try (Peer a = Peer.builder("c").name("a").bind("127.0.0.1:0").http("127.0.0.1:0").start();
        Peer b = Peer.builder("c").name("b").bind("127.0.0.1:0").seed(a.self().address()).start()) {
      a.onMessage("t", message -> {});
      b.ready().join();
      b.send("a", "t", Payload.EMPTY).join();
    }
  }

  @Test
  @org.junit.jupiter.api.condition.EnabledOnOs(org.junit.jupiter.api.condition.OS.LINUX)
  void closeLeavesNoThreadOrSocketBehind() throws Exception {
    Set<Thread> threads = Thread.getAllStackTraces().keySet();
    // The JDK opens a socket of its own the first time that it is used.
    runTwoPeers();
    long sockets = openSockets();

    runTwoPeers();

    assertThat(openSockets()).isEqualTo(sockets);
    for (Thread thread : Thread.getAllStackTraces().keySet()) {
      if (!threads.contains(thread)) {
        // Netty's shared notification thread ends by itself a second after its last task.
        thread.join(10_000);
        assertThat(thread.isAlive()).as(thread.getName()).isFalse();
      }
    }
  }
}

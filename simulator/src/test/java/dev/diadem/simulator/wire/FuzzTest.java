package dev.diadem.simulator.wire;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.simulator.Ghosts;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * A short coverage-guided run. {@code -Dfuzz.runs=N} makes it longer; findings go to target/fuzz.
 */
class FuzzTest {
  @Tag("slow")
  @Test
  void noDatagramBreaksALivePeer() throws Exception {
    Path corpus =
        Files.createTempDirectory(Files.createDirectories(Path.of("target/fuzz")), "corpus");
    var cluster = Simulation.seeded(1);
    SimPeer target = cluster.start("m");
    var arbitrary =
        new ArbitraryState(
            new SplittableRandom(1),
            0,
            target.ref(),
            List.of(cluster.start("a", target).ref()),
            List.of());
    for (int i = 0; i < 300; i++) {
      byte[] body =
          i % 3 == 0
              ? Ghosts.datagram(target.core().wire, arbitrary)
              : i % 3 == 1 ? arbitrary.frame().toByteArray() : arbitrary.message().toByteArray();
      Files.write(
          corpus.resolve("seed" + i),
          ByteBuffer.allocate(1 + body.length).put((byte) (1 + i % 3)).put(body).array());
    }
    Path log = Path.of("target/fuzz/log");

    Process jazzer =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + DatagramFuzzer.class.getName(),
                "--instrumentation_includes=dev.diadem.internal.**",
                "--reproducer_path=target/fuzz",
                "-artifact_prefix=target/fuzz/",
                "-seed=1",
                "-runs=" + Integer.getInteger("fuzz.runs", 1200),
                corpus.toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();

    assertThat(jazzer.waitFor()).as("see simulator/%s", log).isZero();
    assertThat(Files.readString(log)).containsPattern("DONE +cov: \\d{4}");
  }
}

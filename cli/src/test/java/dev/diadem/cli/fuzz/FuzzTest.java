package dev.diadem.cli.fuzz;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.runtime.api.PeerFileFuzzer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A short, seeded, coverage-guided run of each fuzzer. {@code bin/fuzz} makes longer ones. */
@Tag("slow")
class FuzzTest {
  private static final String KEY = "a".repeat(42) + "A=";

  @Test
  void datagram() throws Exception {
    fuzz(DatagramFuzzer.class, DatagramFuzzer.samples(), 1200);
  }

  @Test
  void peers() throws Exception {
    fuzz(
        PeerFileFuzzer.class,
        encoded(
            """
        {"version": 1, "cluster": "test", "peers": [
          {"name": "b", "incarnation": "00000000000000ff", "address": "10.0.0.2:7470"},
          {"name": "z\\u00fcrich", "incarnation": "ff", "address": "[::1]:1"}]}
        """),
        3000);
  }

  @Test
  void config() throws Exception {
    fuzz(
        ConfigFuzzer.class,
        encoded(
            "cluster: shop\nname: a\npriority: 3\nseed: [b:1, '[::1]:2']\ntag:\n  role: db\ninsecure: yes\n",
            "--- # a note\r\ncluster: &c shop\r\ndata-dir: \"d\\tx\"\r\nleave-timeout: 5s\r\nlink: sdl\r\nseed:\r\n- b\r\n"),
        3000);
  }

  @Test
  void keys() throws Exception {
    fuzz(
        KeyFileFuzzer.class,
        encoded(KEY + "\n", "# old\r\n" + KEY + "\r\n\r\n " + KEY.replace('a', 'b')),
        3000);
  }

  private static List<byte[]> encoded(String... texts) {
    return Stream.of(texts)
        .flatMap(text -> Stream.of(text.getBytes(UTF_8), text.getBytes(UTF_16)))
        .toList();
  }

  private static void fuzz(Class<?> target, List<byte[]> samples, int runs) throws Exception {
    Path corpus =
        Files.createTempDirectory(Files.createDirectories(Path.of("target/fuzz")), "corpus");
    for (int i = 0; i < samples.size(); i++) {
      Files.write(corpus.resolve("sample" + i), samples.get(i));
    }
    Path log = Path.of("target/fuzz", target.getSimpleName() + ".log");
    Process jazzer =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + target.getName(),
                "--instrumentation_includes=dev.diadem.internal.**:dev.diadem.cli.options.**:tools.jackson.core.json.**:org.snakeyaml.**",
                "--reproducer_path=target/fuzz",
                "-artifact_prefix=target/fuzz/",
                "-timeout=30",
                "-seed=" + Integer.getInteger("fuzz.seed", 1),
                "-runs=" + (long) runs * Integer.getInteger("fuzz.times", 1),
                corpus.toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();

    assertThat(jazzer.waitFor()).as("see cli/%s", log).isZero();
    assertThat(Files.readString(log)).containsPattern("DONE +cov: \\d{2}");
  }
}

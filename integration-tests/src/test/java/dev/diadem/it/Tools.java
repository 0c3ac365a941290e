package dev.diadem.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;

/** Programs that some tests need. Without one, its tests are skipped and say so, except in CI. */
final class Tools {
  static final Path CHECKOUT = Path.of("..").toAbsolutePath().normalize();

  private Tools() {}

  static void require(boolean present, String what) {
    if (!present) {
      assertThat(System.getenv("DIADEM_REQUIRE_TOOLS")).as("%s is missing", what).isNull();
      System.out.println("Skipping the tests that need " + what + ", which is not available.");
      Assumptions.abort(what + " is not available");
    }
  }

  static Optional<Path> find(String program) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
        .map(folder -> Path.of(folder, program))
        .filter(Files::isExecutable)
        .findFirst();
  }

  static Path require(String program) {
    require(find(program).isPresent(), program);
    return find(program).orElseThrow();
  }

  static void requireDocker() {
    require(
        find("docker").isPresent() && Diadem.run(new ProcessBuilder("docker", "info")).code() == 0,
        "a Docker engine");
  }

  static void requireNamespaces() {
    Stream.of("ip", "tc", "nft", "curl", "nsenter", "unshare").forEach(Tools::require);
    require(
        System.getProperty("user.name").equals("root")
            && Diadem.run(new ProcessBuilder("unshare", "--net", "--mount", "true")).code() == 0,
        "root's right to make network namespaces");
  }

  /** Unlike {@link ProcessHandle}, it counts no process that has ended and waits to be reaped. */
  static boolean isRunning(long pid) {
    try {
      return !Files.readString(Path.of("/proc", Long.toString(pid), "status"))
          .contains("State:\tZ");
    } catch (IOException gone) {
      return false;
    }
  }

  /** Runs a command in the checkout, demands that it succeeds, and returns its output. */
  static String run(List<String> command) {
    Diadem.Result result = Diadem.run(new ProcessBuilder(command).directory(CHECKOUT.toFile()));
    assertThat(result.code()).as("%s%n%s%s", command, result.out(), result.err()).isZero();
    return result.out();
  }

  /**
   * Builds the real Dockerfile. BUILD_IMAGE and RUNTIME_IMAGE in the environment replace its bases.
   */
  static String buildImage() {
    run(
        List.of(
            "docker",
            "build",
            "--build-arg",
            "BUILD_IMAGE",
            "--build-arg",
            "RUNTIME_IMAGE",
            "--tag",
            "diadem-test",
            "."));
    return "diadem-test";
  }
}

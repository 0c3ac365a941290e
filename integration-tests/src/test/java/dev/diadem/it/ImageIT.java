package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The image with files that a user mounts into it. */
@Tag("slow")
class ImageIT {
  private static String image;

  @TempDir Path folder;

  @BeforeAll
  static void build() {
    Tools.requireDocker();
    image = Tools.buildImage();
  }

  private static Diadem.Result docker(String arguments) {
    return Diadem.run(new ProcessBuilder(("docker " + arguments).split(" ", -1)));
  }

  private String runWith(String content, String mode) throws IOException {
    Path file = Files.writeString(folder.resolve("file"), content);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString(mode));
    return "run --network none --read-only --volume " + file + ":/file:ro ";
  }

  @ParameterizedTest
  @CsvSource({
    "node, 127.0.0.2:9000, HTTP on http://127.0.0.2:9000",
    "bootstrap, 127.0.0.3, HTTP on http://127.0.0.3:7473",
    "node, off, no HTTP"
  })
  void aConfigFileCountsAndTheHealthCheckFollowsIt(String command, String http, String logged)
      throws IOException {
    String run = runWith("cluster: c\nbind: 127.0.0.1\nhttp: " + http + "\n", "rw-r--r--");
    String id = docker(run + "--detach " + image + " " + command + " --config /file").out().strip();
    try {
      await().atMost(ofSeconds(30)).until(() -> docker("logs " + id).err().contains(logged));
      String check = "exec " + id + " healthcheck";
      assertThat(docker(check).code()).isZero();

      if (command.equals("bootstrap")) {
        assertThat(docker("kill --signal STOP " + id).code()).isZero();
        assertThat(docker(check).code()).isOne();
      }
    } finally {
      assertThat(docker("rm --force " + id).code()).isZero();
    }
  }

  @Test
  void itIsHealthyWithTls() throws IOException {
    String issue = " req -x509 -newkey rsa:2048 -nodes -subj /CN=peer -keyout -";
    String pem = Tools.run(List.of((Tools.require("openssl") + issue).split(" ", -1)));
    String node = " node --cluster c --insecure --tls-cert /file --tls-key /file";
    String id = docker(runWith(pem, "rw-r--r--") + "--detach " + image + node).out().strip();
    try {
      await().atMost(ofSeconds(30)).until(() -> docker("logs " + id).err().contains("https://"));
      assertThat(docker("exec " + id + " healthcheck").code()).isZero();
    } finally {
      assertThat(docker("rm --force " + id).code()).isZero();
    }
  }

  @Test
  void withNoDaemonItIsNotHealthy() {
    assertThat(docker("run --rm --network none --entrypoint healthcheck " + image).code()).isOne();
  }

  @Test
  void aKeyThatItsUserCannotReadIsExplained() throws IOException {
    String run = runWith(Diadem.run("keygen").out(), "rw-------");

    docker(run + "--rm " + image + " node --cluster c --key-file /file")
        .isOneLineError(2, "/file", "rw-------", "uid 10001");
  }
}

package dev.diadem.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Runs the built distribution as a user would. */
public final class Diadem {
  public static final Path HOME =
      Path.of("../cli/target/diadem/diadem").toAbsolutePath().normalize();
  public static final JsonMapper JSON = new JsonMapper();

  public record Result(int code, String out, String err) {
    public JsonNode json() {
      assertThat(code).as(err).isZero();
      return JSON.readTree(out);
    }

    /** Asserts this exit code and exactly one line of complaint. */
    void isOneLineError(int expected, String... parts) {
      assertThat(err.lines()).hasSize(1);
      assertThat(err).startsWith("diadem: ").contains(parts);
      assertThat(code).isEqualTo(expected);
    }
  }

  private Diadem() {}

  public static ProcessBuilder command(List<String> args) {
    return command(HOME, args);
  }

  /** A command of the distribution in this folder. */
  public static ProcessBuilder command(Path home, List<String> args) {
    var line = new ArrayList<>(List.of(home.resolve("bin/diadem").toString()));
    line.addAll(args);
    var builder = new ProcessBuilder(line);
    builder.environment().keySet().removeIf(name -> name.startsWith("DIADEM_"));
    return builder;
  }

  public static Result run(String... args) {
    return run(command(List.of(args)));
  }

  public static Result run(ProcessBuilder builder) {
    try {
      Path out = Files.createTempFile("diadem", ".out");
      Path err = Files.createTempFile("diadem", ".err");
      Process process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
      try {
        assertThat(process.waitFor(5, TimeUnit.MINUTES)).as("%s ended", builder.command()).isTrue();
        return new Result(process.exitValue(), Files.readString(out), Files.readString(err));
      } finally {
        process.destroyForcibly();
        Files.delete(out);
        Files.delete(err);
      }
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }
}

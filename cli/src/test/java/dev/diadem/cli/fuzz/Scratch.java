package dev.diadem.cli.fuzz;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The folder in which a fuzzer's input becomes a file. */
public final class Scratch {
  private Scratch() {}

  public static Path write(String name, byte[] content) throws IOException {
    return Files.write(
        Files.createDirectories(Path.of("target/fuzz/scratch")).resolve(name), content);
  }
}

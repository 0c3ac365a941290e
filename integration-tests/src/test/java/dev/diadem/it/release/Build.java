package dev.diadem.it.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.it.Diadem;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A built source tree: this checkout, or a release that {@code .ci/release-guard} has unpacked. */
record Build(String name, Path root) {
  static final Build CURRENT =
      new Build("the checkout", Path.of("..").toAbsolutePath().normalize());

  static List<Build> releases() {
    String commits = System.getProperty("releases", "");
    assertThat(commits).as("the releases; run these tests with .ci/release-guard").isNotBlank();
    return Stream.of(commits.split(" ", -1))
        .map(commit -> new Build(commit, CURRENT.root.resolve("target/releases/" + commit)))
        .toList();
  }

  static List<Path> files(Path folder, String ending) {
    try (Stream<Path> all = Files.walk(folder)) {
      return all.filter(file -> file.toString().endsWith(ending)).sorted().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  Path distribution() {
    return root.resolve("cli/target/diadem/diadem");
  }

  List<Path> jars() {
    return files(distribution().resolve("lib"), ".jar");
  }

  Path libraryJar() {
    List<Path> found =
        jars().stream().filter(jar -> jar.getFileName().toString().matches("node-\\d.*")).toList();
    assertThat(found).as("the library's jar in %s", distribution()).hasSize(1);
    return found.get(0);
  }

  String classPath(Path... first) {
    return Stream.concat(Stream.of(first), jars().stream())
        .map(Path::toString)
        .collect(Collectors.joining(File.pathSeparator));
  }

  /** Sees this build's jars and none of the test's. */
  URLClassLoader classLoader() throws IOException {
    var urls = new ArrayList<URL>();
    for (Path jar : jars()) {
      urls.add(jar.toUri().toURL());
    }
    return new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
  }

  ProcessBuilder command(List<String> args) {
    return Diadem.command(distribution(), args);
  }

  Diadem.Result run(String... args) {
    return Diadem.run(command(List.of(args)));
  }

  @Override
  public String toString() {
    return name;
  }
}

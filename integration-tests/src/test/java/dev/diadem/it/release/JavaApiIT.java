package dev.diadem.it.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.it.Diadem;
import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.config.Options;
import japicmp.model.JApiClass;
import japicmp.output.stdout.StdoutOutputGenerator;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A Java program that was written against a release still compiles, links and runs. */
@ForEachRelease
class JavaApiIT {
  private static final Path JDK = Path.of(System.getProperty("java.home"), "bin");

  private final Build release;

  JavaApiIT(Build release) {
    this.release = release;
  }

  @Test
  void thePublicApiIsBinaryAndSourceCompatible() {
    Options options = Options.newDefault();
    options.addExcludeFromArgument(Optional.of("dev.diadem.internal"), false);
    options.setOutputOnlyModifications(true);
    var comparison = JarArchiveComparatorOptions.of(options);
    comparison.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
    comparison.setOldClassPath(release.jars().stream().map(Path::toString).toList());
    comparison.setNewClassPath(Build.CURRENT.jars().stream().map(Path::toString).toList());

    List<JApiClass> classes =
        new JarArchiveComparator(comparison).compare(archive(release), archive(Build.CURRENT));

    assertThat(classes)
        .extracting(JApiClass::getFullyQualifiedName)
        .contains("dev.diadem.Peer", "dev.diadem.algorithm.LocalAlgorithm");
    var broken = new ArrayList<>(classes);
    broken.removeIf(type -> type.isBinaryCompatible() && type.isSourceCompatible());
    assertThat(broken)
        .withFailMessage(() -> new StdoutOutputGenerator(options, broken).generate())
        .isEmpty();
  }

  private static JApiCmpArchive archive(Build build) {
    return new JApiCmpArchive(build.libraryJar().toFile(), build.name());
  }

  @Test
  void theExamplesPrintTheSameAsCompiledThenAndAsCompiledAfresh(@TempDir Path afresh) {
    Path sources = release.root().resolve("examples/src/main/java");
    Path compiledThen = release.root().resolve("examples/target/classes");
    var javac = new ArrayList<>(List.of("-d", afresh.toString(), "-cp", Build.CURRENT.classPath()));
    Build.files(sources, ".java").forEach(file -> javac.add(file.toString()));
    run("javac", javac);

    List<String> examples =
        Build.files(sources, ".java").stream()
            .map(file -> sources.relativize(file).toString().replace(".java", "").replace('/', '.'))
            .filter(name -> !name.endsWith("package-info"))
            .toList();
    assertThat(examples).isNotEmpty();
    for (String example : examples) {
      List<String> expected = outputOf(example, compiledThen, release);
      assertThat(expected).as("what %s prints on its own release", example).isNotEmpty();
      assertThat(outputOf(example, compiledThen, Build.CURRENT))
          .as("%s as compiled then", example)
          .isEqualTo(expected);
      assertThat(outputOf(example, afresh, Build.CURRENT))
          .as("%s compiled afresh", example)
          .isEqualTo(expected);
    }
  }

  private static List<String> outputOf(String example, Path classes, Build library) {
    String classPath = library.classPath(classes, Path.of("target/test-classes"));
    return run("java", List.of("-cp", classPath, ExampleRunner.class.getName(), example));
  }

  private static List<String> run(String tool, List<String> args) {
    var line = new ArrayList<>(args);
    line.add(0, JDK.resolve(tool).toString());
    Diadem.Result result = Diadem.run(new ProcessBuilder(line));
    assertThat(result.code()).as("%s%s", result.out(), result.err()).isZero();
    return result.out().lines().toList();
  }
}

package dev.diadem.it;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The artifact {@code node-shaded}. {@code .ci/embedding} tries it beside Spring Boot. */
class ShadedJarIT {
  private static final String PROGRAM =
      """
      package app;

      import dev.diadem.*;
      import dev.diadem.algorithm.*;
      import java.net.URI;

      public class Main implements LocalAlgorithm<Main.State> {
        record State(String name) {}

        public String name() { return "own"; }
        public Codec<State> codec() { return Codec.ofRecord(State.class); }
        public State initial(String self) { return new State(self); }
        public State step(Neighborhood<State> view) { return view.state(); }

        static PeerBuilder builder(String name) {
          return Peer.builder("c").name(name).bind("127.0.0.1:0").link(LinkType.S2ARQ);
        }

        public static void main(String[] arguments) throws Exception {
          try (Peer a = builder("a").http("127.0.0.1:0").algorithm(new Main()).enableChaos().start();
              Peer b = builder("b").seed(a.self().address()).start()) {
            b.onMessage("t", message -> System.out.println("got " + message.payload().text()));
            b.ready().join();
            a.send("b", "t", Payload.of("pears")).join();
            for (String path : new String[] {"/metrics", "/v1/algorithms/own", "/"}) {
              var url = URI.create("http://127.0.0.1:" + a.self().httpPort() + path).toURL();
              url.openStream().transferTo(System.out);
            }
            try {
              builder("c").http("127.0.0.1:" + a.self().httpPort()).start();
            } catch (DiademException taken) {
              System.out.println(taken.reason());
            }
            a.corrupt(1);
          }
          for (Thread thread : Thread.getAllStackTraces().keySet()) {
            if (thread.getName().startsWith("diadem")) {
              thread.join();
            }
          }
        }
      }
      """;

  @TempDir Path folder;

  private static Stream<Path> jars(Path directory, String pattern) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.filter(file -> file.getFileName().toString().matches(pattern)).toList().stream();
    }
  }

  private static Path shaded() throws IOException {
    return jars(Tools.CHECKOUT.resolve("node-shaded/target"), "node-shaded-.*\\.jar")
        .findFirst()
        .orElseThrow();
  }

  @Test
  void nothingInItCanClashWithAnotherJar() throws IOException {
    try (var jar = new ZipFile(shaded().toFile())) {
      assertThat(jar.stream().filter(entry -> !entry.isDirectory()).map(ZipEntry::getName))
          .contains("META-INF/native/libdev_diadem_shaded_netty_transport_native_epoll_aarch_64.so")
          .filteredOn(
              name -> !name.matches("dev/diadem/.*|META-INF/(maven/|native/libdev_diadem_).*"))
          .filteredOn(name -> !name.matches("META-INF/.*(LICENSE|NOTICE).*"))
          .containsOnly("module-info.class", "META-INF/MANIFEST.MF");
    }
  }

  @Test
  void onTheModulePathItNeedsOnlySlf4jAndMicrometerAndLeavesNoThread() throws IOException {
    String beside = "(slf4j-api|micrometer-(core|commons|observation))-.*";
    String modules =
        Stream.concat(Stream.of(shaded()), jars(Diadem.HOME.resolve("lib"), beside))
            .map(Path::toString)
            .collect(joining(File.pathSeparator));
    Path descriptor =
        Files.writeString(
            folder.resolve("module-info.java"),
            "module app { requires dev.diadem; opens app to dev.diadem; }");
    Path main = Files.writeString(folder.resolve("Main.java"), PROGRAM);
    String classes = folder.resolve("classes").toString();

    Tools.run(List.of(tool("javac"), "-p", modules, "-d", classes, "" + descriptor, "" + main));
    String out =
        Tools.run(
            List.of(
                tool("java"), "-p", modules + File.pathSeparator + classes, "-m", "app/app.Main"));

    assertThat(out)
        .contains("got pears", "diadem_ready 1.0", "diadem_internal_errors_total 0.0")
        .contains("\"state\":{\"name\":\"a\"}", "<title>", "CANNOT_START");
  }

  private static String tool(String name) {
    return Path.of(System.getProperty("java.home"), "bin", name).toString();
  }
}

package dev.diadem.it;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class TlsIT {
  private static final String EC = "ecparam -name prime256v1 -genkey";

  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;

  private String file(String name) {
    return folder.resolve(name).toString();
  }

  private void openssl(String arguments) {
    Tools.run(
        List.of("sh", "-c", "cd " + folder + " && " + Tools.require("openssl") + " " + arguments));
  }

  /** Makes NAME.key, and a self-signed NAME.crt for 127.0.0.1. */
  private void issue(String name, String keyCommand) {
    openssl(keyCommand + " >" + name + ".key");
    openssl(
        "req -x509 -days 2 -subj /CN=%1$s -addext subjectAltName=IP:127.0.0.1 -key %1$s.key -out %1$s.crt"
            .formatted(name));
  }

  /** Each file is replaced in one step, as tools that renew certificates do. */
  private void install(String certificate, String key) throws IOException {
    for (var pair : Map.of(certificate, "tls.crt", key, "tls.key").entrySet()) {
      Path draft = Files.copy(folder.resolve(pair.getKey()), folder.resolve("draft"));
      Files.move(draft, folder.resolve(pair.getValue()), StandardCopyOption.ATOMIC_MOVE);
    }
  }

  private Daemon start(String name, String... more) {
    var flags =
        new ArrayList<>(List.of("--tls-cert", file("tls.crt"), "--tls-key", file("tls.key")));
    flags.addAll(List.of(more));
    Daemon peer = daemons.peer(name, Daemons.freePort(), flags.toArray(String[]::new));
    awaitLog(peer, "Leader: ");
    return peer;
  }

  private static void awaitLog(Daemon daemon, String text) {
    await().atMost(ofSeconds(30)).untilAsserted(() -> assertThat(daemon.logText()).contains(text));
  }

  private Diadem.Result run(Daemon peer, String trusted, String command) {
    String flags = " --api 127.0.0.1:" + (peer.port() + 1) + " --ca-file " + file(trusted + ".crt");
    return Diadem.run((command + flags).split(" ", -1));
  }

  @Test
  void renewedFilesArePickedUpInEveryFormOfKey() throws IOException {
    issue("first", EC);
    install("first.crt", "first.key");
    Daemon peer = start("a");
    for (String keyCommand :
        List.of(
            "genrsa -traditional 2048",
            "genpkey -algorithm ed25519",
            "genrsa 3072",
            "ecparam -name secp384r1 -genkey")) {
      issue("next", keyCommand);
      run(peer, "next", "members").isOneLineError(1, "is not trusted", "--ca-file");

      install("next.crt", "next.key");

      await().atMost(ofSeconds(30)).until(() -> run(peer, "next", "members").code() == 0);
    }
  }

  @Test
  void callsEventsAndOtherMembersWorkOverTlsAndPlainHttpIsTold() throws IOException {
    issue("first", EC);
    install("first.crt", "first.key");
    Files.writeString(folder.resolve("key"), Diadem.run("keygen").out());
    Daemon a = start("a", "--enable-chaos", "--key-file", file("key"));
    start(
        "b",
        "--enable-chaos",
        "--key-file",
        file("key"),
        "--seed",
        a.address(),
        "--event-handler=query=wc -c");
    Files.write(folder.resolve("large"), new byte[1 << 20]);
    String url = a.api().replace("http:", "https:");
    String curl = Tools.require("curl") + " -sS --noproxy '*' --cacert " + file("first.crt") + " ";

    assertThat(run(a, "first", "check --wait 30s --peers 2").code()).isZero();
    assertThat(run(a, "first", "query --prefix b --file " + file("large")).out())
        .contains("1048577");
    assertThat(Tools.run(List.of("sh", "-c", curl + url + "/v1/prometheus/targets")))
        .contains("\"__scheme__\":\"https\"");
    assertThat(Tools.run(List.of("sh", "-c", curl + "-N -m 1 " + url + "/v1/events || true")))
        .contains("snapshot");
    a.command("members").isOneLineError(2, "serves only HTTPS");
    Diadem.run(
            "members",
            "--api",
            url.replace("127.0.0.1", "localhost"),
            "--ca-file",
            file("first.crt"))
        .isOneLineError(1, "is for another host");
    assertThat(run(a, "first", "chaos corrupt --all").out()).containsPattern("b +scrambled");
  }

  @Test
  void aBadCertificateGivesOneLineAndARunningPeerKeepsItsOwn() throws IOException {
    issue("first", EC);
    issue("other", EC);
    openssl("pkey -in first.key -aes128 -passout pass:secret -out locked.key");
    openssl("ec -in first.key -aes128 -passout pass:secret -out old-locked.key");
    openssl("x509 -in first.crt -signkey first.key -days -1 -out expired.crt");
    String good = Files.readString(folder.resolve("first.crt"));
    Files.writeString(folder.resolve("cut.crt"), good + good.substring(0, 200));
    Files.writeString(folder.resolve("damaged.crt"), good.replaceFirst("\nMII.{20}", "\n"));
    install("first.crt", "first.key");
    Daemon peer = start("a");
    String[][] mistakes = {
      {"other.crt", "first.key", "is not that of the first certificate"},
      {"other.key", "first.key", "holds no certificate"},
      {"cut.crt", "first.key", "cut off"},
      {"damaged.crt", "first.key", "is damaged"},
      {"first.crt", "other.crt", "holds no private key"},
      {"first.crt", "locked.key", "has a password"},
      {"first.crt", "old-locked.key", "has a password"},
    };

    for (String[] mistake : mistakes) {
      Diadem.run(
              "node", "--cluster=c", "--tls-cert", file(mistake[0]), "--tls-key", file(mistake[1]))
          .isOneLineError(2, mistake[2]);
      install(mistake[0], mistake[1]);
      run(peer, "first", "reload").isOneLineError(2, mistake[2]);
    }
    install("expired.crt", "first.key");
    run(peer, "first", "reload").isOneLineError(2, "has expired");

    awaitLog(peer, "WARN  Keeping the present certificate, because");
    assertThat(peer.logText().lines()).allMatch(line -> line.matches("\\d{4}-.*"));
    assertThat(run(peer, "first", "members").code()).isZero();
    awaitLog(start("late"), "WARN  Clients will refuse HTTPS, because");
  }
}

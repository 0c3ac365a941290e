package dev.diadem.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** No systemd runs here. This verifies the units, and runs the peer's with its config file. */
class SystemdIT {
  @RegisterExtension final Daemons daemons = new Daemons();
  @TempDir Path folder;

  /** With the paths of this test in place of those of an installation. */
  private Path install(String name) throws IOException {
    return Files.writeString(
        folder.resolve(name),
        Files.readString(Tools.CHECKOUT.resolve("deploy/systemd/" + name))
            .replace("/opt/diadem", Diadem.HOME.toString())
            .replace("/usr/local/bin/job", "/bin/true")
            .replaceAll("/etc/diadem|/var/lib/diadem", folder.toString()));
  }

  @Test
  void systemdFindsNothingWrongWithTheUnits() throws IOException {
    var verify =
        new ProcessBuilder(
            Tools.require("systemd-analyze").toString(),
            "verify",
            install("diadem.service").toString(),
            install("diadem-job.service").toString());

    assertThat(Diadem.run(verify)).isEqualTo(new Diadem.Result(0, "", ""));
    // An unknown key is only a warning.
    Files.writeString(folder.resolve("diadem.service"), "Unheard=of\n", StandardOpenOption.APPEND);
    assertThat(Diadem.run(verify).err()).contains("Unheard");
  }

  @Test
  void theUnitsCommandStartsWithTheSampleConfigFile() throws IOException {
    Path config = install("diadem.yml");
    Files.writeString(folder.resolve("key"), Diadem.run("keygen").out());
    assertThat(install("diadem.service"))
        .content()
        .contains("ExecStart=" + Diadem.HOME + "/bin/diadem node --config " + config + "\n");

    Daemon peer = daemons.legalCluster(1, "--config", config.toString()).get(0);

    assertThat(peer.get("/v1/self").at("/tags/role").asString()).isEqualTo("web");
  }
}

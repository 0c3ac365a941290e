package dev.diadem.cli.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.security.ClusterKey;
import dev.diadem.internal.security.KeyFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * Jazzer's target. A key file gives keys that survive a rewrite, or an error that quotes none of
 * it.
 */
public final class KeyFileFuzzer {
  private static final ClusterKey EXTRA = ClusterKey.parse("Z".repeat(42) + "Y=");

  private KeyFileFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    Path file = Scratch.write("keys", input);
    KeyFile keys;
    try {
      keys = new KeyFile(file);
    } catch (BadValue e) {
      assertThat(e.getMessage())
          .startsWith(file.toString())
          .doesNotContainPattern("[A-Za-z0-9+/]{32}");
      return;
    }
    List<ClusterKey> before = keys.keys();
    if (before.size() < 4) {
      keys.install(EXTRA);
      assertThat(new KeyFile(file).keys())
          .startsWith(before.toArray(ClusterKey[]::new))
          .contains(EXTRA);
    }
  }
}

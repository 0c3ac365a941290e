package dev.diadem.internal.runtime.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.cli.fuzz.Scratch;
import dev.diadem.internal.identity.PeerRef;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Jazzer's target. A {@code peers.json} gives peers that survive a rewrite, or is reported and
 * kept.
 */
public final class PeerFileFuzzer {
  private PeerFileFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    Path folder = Scratch.write("peers.json", input).getParent();
    var errors = new ArrayList<String>();
    var file = new PeerFile(folder, "test");
    List<PeerRef> peers = file.load(errors::add);
    if (errors.isEmpty()) {
      file.save(peers, errors::add);
      assertThat(file.load(errors::add)).isEqualTo(peers);
      assertThat(errors).isEmpty();
    } else {
      assertThat(peers).isEmpty();
      assertThat(folder.resolve("peers.json.unusable")).hasBinaryContent(input);
    }
  }
}

package dev.diadem.internal.runtime.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.Peer;
import dev.diadem.internal.identity.PeerRef;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

class PeerFileTest {
  private static final String VERSION_ONE =
      """
      {"version": 1, "cluster": "test", "peers": [{"name": "b", "incarnation": "00000000000000ff", "address": "[::1]:%d"}]}""";

  @RegisterExtension final LocalPeers peers = new LocalPeers();
  @TempDir Path folder;
  private final List<String> errors = new ArrayList<>();

  @Test
  void versionOneIsReadAndWritten() throws IOException {
    Files.writeString(folder.resolve("peers.json"), VERSION_ONE.formatted(7470));
    var file = new PeerFile(folder, "test");

    List<PeerRef> loaded = file.load(errors::add);
    file.save(loaded, errors::add);

    assertThat(loaded).singleElement().hasToString("b at [::1]:7470");
    assertThat(new JsonMapper().readTree(folder.resolve("peers.json")))
        .isEqualTo(new JsonMapper().readTree(VERSION_ONE.formatted(7470)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "{\"version\": 1, \"clu",
        "\0\1\2",
        "[]",
        "{\"version\": 2}",
        "{\"version\": 1, \"cluster\": \"other\"}"
      })
  void aFileThatCannotBeUsedIsReportedAndKept(String content) throws IOException {
    Files.writeString(folder.resolve("peers.json"), content);

    assertThat(new PeerFile(folder, "test").load(errors::add)).isEmpty();

    assertThat(errors).singleElement().asString().contains("peers.json cannot be used");
    assertThat(folder.resolve("peers.json.unusable")).hasContent(content);
  }

  @Tag("slow")
  @Test
  void aRestartedPeerRejoinsWithoutASeedAndAnnouncesNoDeadPeer() {
    Peer a = peers.start("a");
    RunningPeer doomed = peers.start("doomed", a);
    RunningPeer b = peers.start(LocalPeers.builder("b", a).dataDir(folder));
    LocalPeers.awaitLegal(a, 3);
    b.halt();
    doomed.halt();
    LocalPeers.awaitLegal(a, 1);

    Peer restarted = peers.start(LocalPeers.builder("b").dataDir(folder));
    LocalPeers.awaitLegal(restarted, 2);

    assertThat(restarted.departedMembers()).noneMatch(member -> member.name().equals("doomed"));
  }
}

package dev.diadem.internal.runtime.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KeptTagsTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();
  @TempDir Path folder;

  private RunningPeer start(String role) {
    return peers.start(LocalPeers.builder("a").tag("role", role).dataDir(folder).keepTags());
  }

  private Map<String, String> tagsAtAStartWith(String role) {
    RunningPeer peer = start(role);
    Map<String, String> tags = peer.self().tags();
    peer.halt();
    return tags;
  }

  @Test
  void theyOutlastRestartsUntilTheConfiguredOnesChange() {
    RunningPeer first = start("db");
    first.setTags(Map.of("draining", "größe"));
    first.halt();

    assertThat(tagsAtAStartWith("db")).isEqualTo(Map.of("draining", "größe"));
    assertThat(tagsAtAStartWith("web")).isEqualTo(Map.of("role", "web"));
    assertThat(tagsAtAStartWith("db")).isEqualTo(Map.of("role", "db"));
  }

  @Test
  void thoseSetAfterAReloadOutlastARestartWithItsConfiguration() {
    RunningPeer first = start("db");
    first.configureTags(Map.of("role", "web"));
    first.setTags(Map.of());
    first.halt();

    assertThat(tagsAtAStartWith("web")).isEmpty();
  }

  @Test
  void formatVersionOneOpens() throws IOException {
    Files.writeString(
        folder.resolve("tags.json"),
        """
        {"version": 1, "cluster": "test", "configured": {"role": "db"}, "tags": {"k": "v"}}""");

    assertThat(tagsAtAStartWith("db")).isEqualTo(Map.of("k", "v"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "{\"version\": 2}",
        "{\"version\": 1, \"cluster\": \"test\", \"configured\": {}, \"tags\": {\"k\": 1}}",
        "{\"version\": 1, \"cluster\": \"test\", \"configured\": {}, \"tags\": {\"\": \"v\"}}"
      })
  void aFileThatCannotBeUsedIsSetAside(String text) throws IOException {
    Files.writeString(folder.resolve("tags.json"), text);

    assertThat(tagsAtAStartWith("db")).isEqualTo(Map.of("role", "db"));
    assertThat(folder.resolve("tags.json.unusable")).hasContent(text);
  }

  @Test
  void keepingThemNeedsAFolder() {
    assertThatThrownBy(() -> LocalPeers.builder("a").keepTags().start())
        .hasMessage("keepTags() needs a dataDir() to keep them in");
  }
}

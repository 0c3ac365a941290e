package dev.diadem.internal.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SecretFilesTest {
  private final ClusterKey key = ClusterKey.generate();
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "UTF-8, false",
    "UTF-8, true",
    "UTF-16LE, true",
    "UTF-16LE, false",
    "UTF-16BE, true",
    "UTF-16BE, false"
  })
  void filesWorkAsPeopleSaveThem(Charset charset, boolean mark) throws IOException {
    Path file =
        Files.write(
            folder.resolve("secret"),
            ((mark ? "\ufeff" : "") + " " + key.encoded() + " \t\u00a0\r\n\r\n").getBytes(charset));

    assertThat(new KeyFile(file).keys()).containsExactly(key);
    assertThat(Token.read(file).accepts("bearer " + key.encoded())).isTrue();
  }

  @Test
  void aBadLineIsNamedAndNotQuotedAndAReloadKeepsTheOldKeys() throws IOException {
    Path file = Files.writeString(folder.resolve("keys"), key.encoded());
    var keys = new KeyFile(file);
    String truncated = key.encoded().substring(0, 40);
    Files.writeString(file, "# comment\n" + truncated);

    assertThatThrownBy(keys::reload)
        .hasMessageContainingAll("keys, line 2", "keygen")
        .hasMessageNotContaining(truncated);
    assertThat(keys.keys()).containsExactly(key);
  }

  @Test
  void aRotationRewritesTheFileWithItsPermissionsAndComments() throws IOException {
    Path file = Files.writeString(folder.resolve("keys"), "# shop\n" + key.encoded());
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r-----"));
    var keys = new KeyFile(file);
    ClusterKey next = ClusterKey.generate();

    keys.install(next);
    assertThatThrownBy(() -> keys.remove(key.fingerprint())).hasMessageContaining("in use");
    keys.use(next.fingerprint());
    keys.remove(key.fingerprint());

    assertThat(Files.readAllLines(file)).containsExactly("# shop", next.encoded());
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-r-----");
  }

  @Test
  void aKeyGivenInPlaceOfItsFileIsNotEchoed() {
    assertThatThrownBy(() -> new KeyFile(Path.of(key.encoded())))
        .hasMessage("no such file; give the path of a file, and not its content");
  }
}

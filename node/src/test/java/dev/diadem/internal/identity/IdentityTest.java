package dev.diadem.internal.identity;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IdentityTest {
  @Test
  void namesSortAsUnsignedBytesAndNotAsJavaStrings() {
    assertThat("𝐳").isLessThan("ｚ");
    assertThat(Name.of("ｚ").isBefore(Name.of("𝐳"))).isTrue();
  }

  @Property(seed = "1")
  void keysCompareAsTheirBytesDo(
      @ForAll @Size(max = 12) byte[] a, @ForAll @Size(max = 12) byte[] b) {
    int order = Key.of(ByteString.copyFrom(a)).compareTo(Key.of(ByteString.copyFrom(b)));
    assertThat(Integer.signum(order)).isEqualTo(Integer.signum(Arrays.compareUnsigned(a, b)));
  }

  @Test
  void limitsCountBytesAndNameTheRule() {
    assertThat(Name.of("é".repeat(64)).bytes().size()).isEqualTo(128);
    assertThatThrownBy(() -> Name.of("é".repeat(64) + "x"))
        .hasMessageContaining("128 bytes, not 129");
    assertThatThrownBy(() -> Name.of("")).hasMessageContaining("1 to 128");
    assertThatThrownBy(() -> Name.of("a\nb")).hasMessageContaining("control");
    assertThatThrownBy(() -> Name.of("a\ud800")).hasMessageContaining("Unicode");
    assertThatThrownBy(() -> Key.of("k".repeat(513))).hasMessageContaining("512");
    assertThatThrownBy(() -> Profile.checkedTags(Map.of("k", "v".repeat(512))))
        .hasMessageContaining("512 bytes in all, not 513");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"::1", "::", "fe80::", "2001:db8::1:0:0:1", "1:0:2:3:4:5:6:7", "1:0:0:2::3"})
  void ipv6AddressesPrintInTheirShortForm(String text) throws Exception {
    assertThat(new Address(InetAddress.getAllByName(text)[0], 7470))
        .hasToString("[" + text + "]:7470");
  }

  @Test
  void textCannotActOnATerminal() {
    assertThat(Text.printable("a\u001b[2J\nü")).isEqualTo("a\\u001b[2J\\u000aü");
  }

  @Test
  void durationsNeedAUnit() {
    assertThat(Durations.parse("3.5s")).isEqualTo(ofMillis(3500));
    assertThat(Durations.parse("1m")).isEqualTo(ofMinutes(1));
    assertThatThrownBy(() -> Durations.parse("30")).hasMessageContaining("such as 500ms");
  }
}

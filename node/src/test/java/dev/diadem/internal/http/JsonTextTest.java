package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.math.BigDecimal;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Scripts and stored files must see no difference from Jackson's mapper. */
class JsonTextTest {
  private final JsonMapper mapper = new JsonMapper();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{}",
        "[]",
        "null",
        "\ufeff \"größe \\u0000 \\ud83d\\ude00 😀 </a> \\\" \\\\\" \r\n",
        "[0, -1, 2147483648, 9223372036854775808, 0.1, 1e300, -0.0, 1E400, true, false, null]",
        "{\"a\": {\"b\": [[], {}, [{\"\": 1}]]}, \"c\": null, \"a\": [2]}"
      })
  void readsAndWritesAsTheMapperDoes(String text) {
    JsonNode tree = mapper.readTree(text.getBytes(UTF_8));

    assertThat(JsonText.read(text.getBytes(UTF_8))).isEqualTo(tree);
    assertThat(JsonText.write(tree)).isEqualTo(mapper.writeValueAsString(tree));
    assertThat(JsonText.indented(tree)).isEqualTo(tree.toPrettyString());
  }

  @Test
  void writesValuesThatNoTextGives() {
    JsonNode tree =
        Json.object()
            .put("bytes", new byte[200])
            .put("nan", Double.NaN)
            .put("float", 0.1f)
            .put("decimal", new BigDecimal("1.50"))
            .put("short", (short) 1);

    assertThat(JsonText.write(tree)).isEqualTo(mapper.writeValueAsString(tree));
  }

  @Test
  void noTextIsTheMissingNode() {
    assertThat(JsonText.read(" ".getBytes(UTF_8)).isMissingNode()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"{", "[1,", "[1", "{\"a\"}", "{\"a\":", "{} x", "{} {}", "]", "<html>"})
  void refusesWhatIsNotOneValue(String text) {
    assertThatThrownBy(() -> JsonText.read(text.getBytes(UTF_8)))
        .isInstanceOf(JacksonException.class);
  }

  @Test
  void refusesNestingThatWouldOverflowTheStack() {
    assertThatThrownBy(() -> JsonText.read("[".repeat(1 << 20).getBytes(UTF_8)))
        .isInstanceOf(JacksonException.class);
  }
}

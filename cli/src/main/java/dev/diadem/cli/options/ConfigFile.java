package dev.diadem.cli.options;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.security.TextFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.dataformat.yaml.YAMLFactory;
import tools.jackson.dataformat.yaml.YAMLParser;

/** Reads the YAML of {@code --config}. Every value is taken as the text that was written. */
final class ConfigFile {
  private final Path file;
  private final Map<String, CommandLine.Model.OptionSpec> options;
  private final JsonParser parser;
  private final List<Configuration.Setting> settings = new ArrayList<>();

  private ConfigFile(
      Path file, Map<String, CommandLine.Model.OptionSpec> options, JsonParser parser) {
    this.file = file;
    this.options = options;
    this.parser = parser;
  }

  static List<Configuration.Setting> read(
      Path file, Map<String, CommandLine.Model.OptionSpec> options) {
    // YAML rejects a tab at the end of a line in some places, where nobody can see it.
    String text = TextFile.read(file).replaceAll("(?m)[ \\t\\u00a0]+$", "");
    try (JsonParser parser = new YAMLFactory().createParser(ObjectReadContext.empty(), text)) {
      return new ConfigFile(file, options, parser).document();
    } catch (JacksonException e) {
      Matcher where =
          Pattern.compile("(?s).*line (\\d+), column").matcher(String.valueOf(e.getMessage()));
      String problem =
          String.valueOf(e.getOriginalMessage())
              .lines()
              .filter(line -> !line.startsWith(" "))
              .reduce((context, cause) -> cause)
              .orElse("");
      throw new BadValue(
          file
              + (where.lookingAt() ? ", line " + where.group(1) : "")
              + ": this is not YAML: "
              + problem
              + "; quote values that start with * or hold [ ] or ': '");
    }
  }

  private List<Configuration.Setting> document() {
    JsonToken start = parser.nextToken();
    if (start == null || (start.isScalarValue() && parser.getString().isEmpty())) {
      return settings;
    }
    if (start != JsonToken.START_OBJECT) {
      throw problem("expected lines such as 'cluster: shop'");
    }
    var seen = new HashSet<String>();
    while (parser.nextToken() == JsonToken.PROPERTY_NAME) {
      String key = parser.currentName();
      CommandLine.Model.OptionSpec option = options.get("--" + key);
      if (option == null) {
        String nearest =
            Spelling.nearest(
                key, options.keySet().stream().map(flag -> flag.substring(2)).toList());
        throw problem(
            "unknown key '"
                + key
                + "'; "
                + (nearest == null
                    ? "the keys are the flags of --help"
                    : "did you mean '" + nearest + "'?"));
      }
      if (!seen.add(key)) {
        throw problem(
            "'" + key + "' is given twice" + (option.isMultiValue() ? "; make it one list" : ""));
      }
      value(key, option);
    }
    JsonToken more = parser.nextToken();
    if (more != null && !(more.isScalarValue() && parser.getString().isEmpty())) {
      throw problem("a second YAML document begins; keep only one");
    }
    return settings;
  }

  private void value(String key, CommandLine.Model.OptionSpec option) {
    JsonToken token = parser.nextToken();
    if (token == JsonToken.START_ARRAY && option.isMultiValue()) {
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        add(key, option, "");
      }
    } else if (token == JsonToken.START_OBJECT && key.equals("tag")) {
      while (parser.nextToken() == JsonToken.PROPERTY_NAME) {
        String prefix = parser.currentName() + "=";
        parser.nextToken();
        add(key, option, prefix);
      }
    } else if (!(option.isMultiValue() && token.isScalarValue() && parser.getString().isEmpty())) {
      add(key, option, "");
    }
  }

  private void add(String key, CommandLine.Model.OptionSpec option, String prefix) {
    if (!parser.currentToken().isScalarValue()
        || (parser instanceof YAMLParser yaml && yaml.isCurrentAlias())) {
      throw problem(
          "'"
              + key
              + "' takes "
              + (option.isMultiValue() ? "a list of plain values" : "one plain value")
              + "; quote it if it starts with [ or *");
    }
    String value = prefix + parser.getString();
    if (value.isEmpty()) {
      throw problem("'" + key + "' has no value");
    }
    String resolved =
        option.type() == Path.class ? file.resolveSibling(UserPaths.of(value)).toString() : value;
    settings.add(new Configuration.Setting("--" + key, resolved, here() + ", " + key));
  }

  private String here() {
    return file + ", line " + parser.currentTokenLocation().getLineNr();
  }

  private BadValue problem(String what) {
    return new BadValue(here() + ": " + what);
  }
}

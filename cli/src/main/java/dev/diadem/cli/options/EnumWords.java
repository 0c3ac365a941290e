package dev.diadem.cli.options;

import dev.diadem.internal.identity.Text;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Locale;
import picocli.CommandLine;

/** Reads the words of choices such as {@code skip-plus}, and lists the valid ones on a mistake. */
public final class EnumWords {
  private EnumWords() {}

  /** Registers a converter for each enum that an option of any command has. */
  public static void register(CommandLine line) {
    for (var option : line.getCommandSpec().args()) {
      if (option.type().isEnum()) {
        register(line, option.type());
      }
    }
    line.getSubcommands().values().forEach(EnumWords::register);
  }

  private static <T> void register(CommandLine line, Class<T> type) {
    var choices = new LinkedHashMap<String, T>();
    for (T value : type.getEnumConstants()) {
      choices.put(Text.word((Enum<?>) value), value);
    }
    line.registerConverter(
        type,
        Converters.of(
            text -> {
              T choice = choices.get(text.strip().toLowerCase(Locale.ROOT));
              if (choice == null) {
                throw new CommandLine.TypeConversionException(noneOf(text, choices.keySet()));
              }
              return choice;
            }));
  }

  public static String noneOf(String text, Collection<String> choices) {
    String nearest = Spelling.nearest(text, choices);
    return "'"
        + text
        + "' is not one of "
        + String.join(", ", choices)
        + (nearest == null ? "" : "; did you mean '" + nearest + "'?");
  }
}

package dev.diadem.cli.options;

import dev.diadem.PeerBuilder;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.runtime.config.BuilderErrors;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Blames the right flag when a value is refused. */
public final class Flags {
  private Flags() {}

  public static <T> T read(String flag, Supplier<T> reader) {
    try {
      return reader.get();
    } catch (BadValue e) {
      throw new BadValue(flag + ": " + BuilderErrors.withFlags(e));
    }
  }

  /** Passes a value on to a builder, if there is one. */
  public static <T> void set(String flag, @Nullable T value, Function<T, PeerBuilder> setter) {
    if (value != null) {
      var unused = read(flag, () -> setter.apply(value));
    }
  }

  public static Map.Entry<String, String> tag(String text) {
    int split = text.indexOf('=');
    if (split < 1) {
      throw new BadValue("'" + text + "' is not KEY=VALUE");
    }
    return Map.entry(text.substring(0, split), text.substring(split + 1));
  }
}

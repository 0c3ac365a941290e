package dev.diadem.cli.options;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Durations;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Function;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads options of the types that picocli would read otherwise than we do. A class-data archive
 * cannot hold a lambda of picocli's interfaces, and making one slows every command.
 */
public final class Converters {
  public static final ITypeConverter<Duration> DURATION = of(Converters::duration);
  public static final ITypeConverter<Path> PATH = of(UserPaths::of);

  private record Converter<T>(Function<String, T> reader) implements ITypeConverter<T> {
    @Override
    public T convert(String text) {
      return reader.apply(text);
    }
  }

  private Converters() {}

  static <T> ITypeConverter<T> of(Function<String, T> reader) {
    return new Converter<>(reader);
  }

  private static Duration duration(String text) {
    try {
      return Durations.parse(text);
    } catch (BadValue e) {
      throw new TypeConversionException(e.getMessage());
    }
  }
}

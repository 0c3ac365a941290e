package dev.diadem.algorithm;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/** A record as JSON. In an arbitrary one, each text is a name, or null if it is marked nullable. */
record RecordCodec<R extends Record>(Class<R> type) implements Codec<R> {
  private static final JsonMapper JSON = new JsonMapper();
  private static final int LARGEST_TABLE = 8;

  @Override
  public byte[] encode(R state) {
    return JSON.writeValueAsBytes(state);
  }

  @Override
  public R decode(byte[] bytes) {
    return requireNonNull(JSON.readValue(bytes, type));
  }

  @Override
  public R arbitrary(RandomGenerator random, List<String> names) {
    return JSON.convertValue(any(type, random, names), type);
  }

  /** By name, since {@code node-shaded} has a JSpecify of its own. */
  private static boolean isNullable(RecordComponent part) {
    return Stream.of(part.getAnnotatedType().getAnnotations())
        .anyMatch(mark -> mark.annotationType().getSimpleName().equals("Nullable"));
  }

  private static @Nullable Object any(Type type, RandomGenerator random, List<String> names) {
    return type instanceof ParameterizedType generic
        ? anyTable(generic, random, names)
        : type instanceof Class<?> kind ? anyValue(kind, random, names) : null;
  }

  private static @Nullable Object anyTable(
      ParameterizedType type, RandomGenerator random, List<String> names) {
    Class<?> kind = (Class<?>) type.getRawType();
    Type[] arguments = type.getActualTypeArguments();
    boolean map = Map.class.isAssignableFrom(kind) && arguments[0].equals(String.class);
    if (!map && !Collection.class.isAssignableFrom(kind)) {
      return null;
    }
    var entries = new LinkedHashMap<String, @Nullable Object>();
    for (int left = random.nextInt(Math.min(names.size(), LARGEST_TABLE) + 1); left > 0; left--) {
      entries.put(
          names.get(random.nextInt(names.size())),
          any(arguments[arguments.length - 1], random, names));
    }
    return map ? entries : new ArrayList<>(entries.values());
  }

  private static @Nullable Object anyValue(
      Class<?> kind, RandomGenerator random, List<String> names) {
    if (kind.isRecord()) {
      var parts = new LinkedHashMap<String, @Nullable Object>();
      for (RecordComponent part : kind.getRecordComponents()) {
        boolean absent = isNullable(part) && random.nextInt(3) == 0;
        parts.put(part.getName(), absent ? null : any(part.getGenericType(), random, names));
      }
      return parts;
    } else if (kind.isEnum()) {
      return kind.getEnumConstants()[random.nextInt(kind.getEnumConstants().length)];
    } else if (kind == String.class) {
      return names.get(random.nextInt(names.size()));
    } else if (kind == boolean.class || kind == Boolean.class) {
      return random.nextBoolean();
    } else if (kind == byte.class || kind == short.class || kind == char.class) {
      return random.nextInt(128);
    }
    int number =
        random.nextInt(8) == 0
            ? new int[] {Integer.MAX_VALUE, Integer.MIN_VALUE, random.nextInt(), -1}
                [random.nextInt(4)]
            : random.nextInt(names.size() + 1);
    return kind == double.class && random.nextBoolean()
        ? (Object) random.nextDouble()
        : kind.isPrimitive() || Number.class.isAssignableFrom(kind) ? number : null;
  }
}

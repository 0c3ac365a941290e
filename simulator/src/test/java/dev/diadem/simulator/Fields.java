package dev.diadem.simulator;

import java.lang.reflect.Field;
import java.util.Objects;

/** Reads and writes private fields, for tests that plant one particular corrupt state. */
public final class Fields {
  private Fields() {}

  /** Follows a path of fields such as {@code "link.sender.flight"}. */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  public static <T> T read(Object owner, String path) {
    try {
      for (String name : path.split("\\.", -1)) {
        owner = field(owner.getClass(), name).get(owner);
      }
      return (T) owner;
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  public static void write(Object owner, String name, Object value) {
    try {
      field(owner.getClass(), name).set(owner, value);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  /** An instance of a private class that has one constructor. */
  public static Object construct(String type, Object... arguments) {
    try {
      var constructor = Class.forName(type).getDeclaredConstructors()[0];
      constructor.setAccessible(true);
      return constructor.newInstance(arguments);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  private static Field field(Class<?> type, String name) {
    try {
      Field field = type.getDeclaredField(name);
      field.setAccessible(true);
      return field;
    } catch (NoSuchFieldException e) {
      return field(Objects.requireNonNull(type.getSuperclass(), name), name);
    }
  }
}

package dev.diadem.internal.scramble;

import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.ClusterWide;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.RequestTable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.type.TypeFactory;

/**
 * A place that holds a value: a field, or the keys or the elements of a table in one.
 *
 * @param name of the field, with the steps from there down to this place, such as {@code
 *     Links.connections key}
 * @param capacity of the nearest table at or below this place
 * @param clusterWide see {@link ClusterWide}
 */
record Place(
    Field field, String name, JavaType type, boolean nullable, int capacity, boolean clusterWide) {
  /** For a table that is bounded by the number of neighbours. */
  private static final int DEFAULT_CAPACITY = 64;

  private static final TypeFactory TYPES = TypeFactory.createDefaultInstance();

  private record Origin(Field field, JavaType owner, @Nullable Place outer) {}

  private static final Map<Origin, Place> KNOWN = new ConcurrentHashMap<>();

  private static final ClassValue<List<Field>> FIELDS =
      new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
          List<Field> fields =
              Stream.<Class<?>>iterate(type, Place::isOurs, Class::getSuperclass)
                  .flatMap(owner -> Stream.of(owner.getDeclaredFields()))
                  .filter(field -> !Modifier.isStatic(field.getModifiers()) && !field.isSynthetic())
                  .toList();
          fields.forEach(field -> field.setAccessible(true));
          return fields;
        }
      };

  /** The core's classes, the service's, and the simulator's bare links. */
  static boolean isOurs(Class<?> type) {
    return Protocol.class.isAssignableFrom(type)
        || (!type.isHidden()
            && (type.getName().startsWith("dev.diadem.internal.")
                || type.getName().startsWith("dev.diadem.bootstrap.")));
  }

  /** In the order of their declaration, which for a record is that of its constructor. */
  static List<Field> fieldsOf(Class<?> type) {
    return FIELDS.get(type);
  }

  static JavaType typeOf(Class<?> type) {
    return TYPES.constructType(type);
  }

  /** What a type means within a class whose own type arguments are known. */
  static JavaType resolve(Type type, JavaType owner) {
    return TYPES.resolveMemberType(type, owner.getBindings());
  }

  /**
   * A field of an object. The annotations on a {@link RequestTable}'s holder pass on to its fields.
   */
  static Place of(Field field, JavaType owner, @Nullable Place holder) {
    Place outer = holder != null && holder.type.hasRawClass(RequestTable.class) ? holder : null;
    return KNOWN.computeIfAbsent(
        new Origin(field, owner, outer), origin -> describe(field, owner, outer));
  }

  private static Place describe(Field field, JavaType owner, @Nullable Place outer) {
    Capacity own = field.getAnnotation(Capacity.class);
    String name =
        field
                .getDeclaringClass()
                .getName()
                .substring(field.getDeclaringClass().getPackageName().length() + 1)
            + "."
            + field.getName();
    return new Place(
        field,
        outer != null ? outer.name + "/" + name : name,
        resolve(field.getGenericType(), owner),
        field.getAnnotatedType().isAnnotationPresent(Nullable.class),
        own != null ? own.value() : outer != null ? outer.capacity : DEFAULT_CAPACITY,
        field.isAnnotationPresent(ClusterWide.class) || (outer != null && outer.clusterWide));
  }

  Place keys() {
    return inner(" key", type.getKeyType());
  }

  Place elements() {
    return inner(" element", type.getContentType());
  }

  /** For an argument by which this place's value is made. */
  Place as(JavaType other) {
    return inner("", other);
  }

  private Place inner(String step, JavaType inner) {
    return new Place(field, name + step, inner, false, DEFAULT_CAPACITY, false);
  }

  Class<?> raw() {
    return type.getRawClass();
  }

  /** Whether it is a key or an element, and not a field itself. */
  boolean inTable() {
    return name.contains(" ");
  }

  @Override
  public String toString() {
    return name;
  }
}

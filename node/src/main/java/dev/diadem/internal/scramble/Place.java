package dev.diadem.internal.scramble;

import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.ClusterWide;
import dev.diadem.internal.kernel.NotState;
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
 * A place that holds a value: a field, or the keys or the elements of a table in one. Each is
 * described once, since reflection is slow and a scramble passes thousands.
 */
final class Place {
  /** For a table that is bounded by the number of neighbours. */
  private static final int DEFAULT_CAPACITY = 64;

  private static final TypeFactory TYPES = TypeFactory.createDefaultInstance();

  private static final Map<JavaType, List<Place>> KNOWN = new ConcurrentHashMap<>();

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

  private final Field field;

  /** Of the field, with the steps down to this place, such as {@code Links.connections key}. */
  private final String name;

  private final JavaType type;
  private final boolean nullable;
  private final int capacity;
  private final boolean clusterWide;
  private final boolean atom;
  private final boolean inTable;
  private final @Nullable NotState exemption;

  /** The places within this one, by their step or their type. */
  private final Map<Object, Place> inner = new ConcurrentHashMap<>();

  private final Map<Class<?>, List<Place>> fields = new ConcurrentHashMap<>();

  private Place(
      Field field,
      String name,
      JavaType type,
      boolean nullable,
      int capacity,
      boolean clusterWide) {
    this.field = field;
    this.name = name;
    this.type = type;
    this.nullable = nullable;
    this.capacity = capacity;
    this.clusterWide = clusterWide;
    this.atom = Values.isAtom(type);
    this.inTable = name.contains(" ");
    this.exemption = field.getAnnotation(NotState.class);
  }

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

  /** The fields of a type, in the order of {@link #fieldsOf}. */
  static List<Place> within(JavaType owner) {
    return KNOWN.computeIfAbsent(owner, unused -> describe(owner, null));
  }

  /**
   * The fields of an object of this class that is held here. The annotations on a {@link
   * RequestTable}'s holder pass on to its fields.
   */
  List<Place> fieldsOfValue(Class<?> actual) {
    List<Place> known = fields.get(actual);
    if (known == null) {
      JavaType owner = typeOfValue(actual);
      known = actual == RequestTable.class ? describe(owner, this) : within(owner);
      fields.put(actual, known);
    }
    return known;
  }

  JavaType typeOfValue(Class<?> actual) {
    return actual == raw() ? type : typeOf(actual);
  }

  private static List<Place> describe(JavaType owner, @Nullable Place outer) {
    return fieldsOf(owner.getRawClass()).stream()
        .map(field -> describe(field, owner, outer))
        .toList();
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

  private Place inner(String step, JavaType content) {
    Object key = step.isEmpty() ? content : step;
    Place known = inner.get(key);
    if (known == null) {
      known = new Place(field, name + step, content, false, DEFAULT_CAPACITY, false);
      inner.put(key, known);
    }
    return known;
  }

  Field field() {
    return field;
  }

  JavaType type() {
    return type;
  }

  boolean nullable() {
    return nullable;
  }

  /** Of the nearest table at or below this place. */
  int capacity() {
    return capacity;
  }

  /** See {@link ClusterWide}. */
  boolean clusterWide() {
    return clusterWide;
  }

  /** See {@link Values#isAtom}. */
  boolean holdsAtom() {
    return atom;
  }

  @Nullable NotState exemption() {
    return exemption;
  }

  Class<?> raw() {
    return type.getRawClass();
  }

  /** Whether it is a key or an element, and not a field itself. */
  boolean inTable() {
    return inTable;
  }

  @Override
  public String toString() {
    return name;
  }
}

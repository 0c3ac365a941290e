package dev.diadem.internal.scramble;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.EntryFactory;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.link.Receipt;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JavaType;

/** Makes an arbitrary value for any place in a core, from the type of that place alone. */
final class Values {
  /** The object whose field is being filled. It may have an {@link EntryFactory}. */
  record Owner(Object instance, JavaType type) {}

  private static final Set<Class<?>> ATOMS =
      Set.of(
          String.class,
          ByteString.class,
          Key.class,
          Name.class,
          Address.class,
          PeerRef.class,
          Profile.class,
          Object.class,
          Reply.class,
          Receipt.class);

  private static final ClassValue<List<Method>> FACTORIES =
      new ClassValue<>() {
        @Override
        protected List<Method> computeValue(Class<?> type) {
          return Stream.of(type.getDeclaredMethods())
              .filter(method -> method.isAnnotationPresent(EntryFactory.class))
              .toList();
        }
      };

  private static final ClassValue<Constructor<?>> CANONICAL =
      new ClassValue<>() {
        @Override
        protected Constructor<?> computeValue(Class<?> record) {
          try {
            var constructor =
                record.getDeclaredConstructor(
                    Place.fieldsOf(record).stream().map(Field::getType).toArray(Class<?>[]::new));
            constructor.setAccessible(true);
            return constructor;
          } catch (NoSuchMethodException e) {
            throw new IllegalStateException(record + " is no record", e);
          }
        }
      };

  /** A copy of one would have to be compiled afresh. */
  private static final ClassValue<List<Constructor<?>>> CONSTRUCTORS =
      new ClassValue<>() {
        @Override
        protected List<Constructor<?>> computeValue(Class<?> type) {
          return List.of(type.getDeclaredConstructors());
        }
      };

  private final ArbitraryState arbitrary;
  private final Env env;

  /** The key of the entry that is being made, if that is to agree with it. */
  private @Nullable Object key;

  Values(ArbitraryState arbitrary, Env env) {
    this.arbitrary = arbitrary;
    this.env = env;
  }

  /**
   * Whether a value of this type is replaced as a whole. Names and references are so, as strings
   * are.
   */
  static boolean isAtom(JavaType type) {
    return type.isPrimitive()
        || type.isEnumType()
        || ATOMS.contains(type.getRawClass())
        || type.isTypeOrSubTypeOf(Number.class)
        || type.isTypeOrSubTypeOf(com.google.protobuf.Message.class);
  }

  Object make(Place place, Owner owner, @Nullable Object old) {
    for (Method factory : FACTORIES.get(owner.instance.getClass())) {
      if (factory.getReturnType() == place.raw()) {
        return call(factory, place, owner);
      }
    }
    if (place.holdsAtom()) {
      return atom(place.raw(), old);
    }
    if (place.type().isContainerType()) {
      return table(place, owner);
    }
    if (place.raw().isRecord()) {
      return record(place, owner);
    }
    List<Constructor<?>> constructors = CONSTRUCTORS.get(place.raw());
    if (constructors.size() != 1 || !Place.isOurs(place.raw())) {
      throw new IllegalStateException(
          place + " needs an @EntryFactory for " + place.type() + ", or is @NotState");
    }
    return call(constructors.get(0), place, owner);
  }

  /**
   * Likewise the value for a key. Most name the same peer as their key, since those are harder to
   * find out.
   */
  Object makeFor(Object newKey, Place place, Owner owner) {
    key = arbitrary.oneIn(4) ? null : newKey;
    Object value = make(place, owner, null);
    key = null;
    return value;
  }

  /** Likewise, from so many values that a table can be filled with them. */
  Object makeRare(Place place, Owner owner) {
    Class<?> type = place.raw();
    if (type == Name.class || type == Key.class) {
      return arbitrary.rareName();
    }
    if (type == PeerRef.class) {
      return arbitrary.rareRef();
    }
    if (type == Long.class) {
      return arbitrary.random().nextLong();
    }
    return type == Integer.class ? (Object) arbitrary.random().nextInt() : make(place, owner, null);
  }

  private Object atom(Class<?> type, @Nullable Object old) {
    long number = old instanceof Number known ? known.longValue() : 0;
    if (type == boolean.class) {
      return old instanceof Boolean known ? !known : arbitrary.flip();
    }
    if (type == long.class || type == Long.class) {
      return arbitrary.numberLike(number);
    }
    if (type == int.class || type == Integer.class) {
      return arbitrary.flip() ? (int) number + arbitrary.upTo(4) - 2 : arbitrary.anyInt();
    }
    if (type.isEnum()) {
      return arbitrary.pick(List.<Object>of((Object[]) type.getEnumConstants()));
    }
    if (type == PeerRef.class) {
      return key instanceof PeerRef same ? same : arbitrary.ref();
    }
    if (type == Name.class) {
      return arbitrary.name();
    }
    if (type == Key.class) {
      return arbitrary.key();
    }
    if (type == Profile.class) {
      return key instanceof Name name ? arbitrary.profile(name) : arbitrary.profile();
    }
    if (type == Address.class) {
      return arbitrary.address();
    }
    if (type == ByteString.class) {
      return arbitrary.anyBytes();
    }
    if (type == String.class) {
      return arbitrary.name().toString();
    }
    // What a caller left to be told the outcome can only be lost.
    if (type == Reply.class) {
      return Reply.onSuccess(result -> {});
    }
    if (type == Receipt.class) {
      return Receipt.NONE;
    }
    return arbitrary
        .fill(
            com.google.protobuf.Internal.getDefaultInstance(
                    type.asSubclass(com.google.protobuf.Message.class))
                .newBuilderForType())
        .build();
  }

  private Object table(Place place, Owner owner) {
    int size = arbitrary.upTo(3);
    if (place.type().isMapLikeType()) {
      var map = new LinkedHashMap<Object, Object>();
      for (int i = 0; i < size; i++) {
        map.put(make(place.keys(), owner, null), make(place.elements(), owner, null));
      }
      return map;
    }
    Collection<Object> values =
        place.type().isTypeOrSubTypeOf(Set.class) ? new LinkedHashSet<>() : new ArrayList<>();
    for (int i = 0; i < size; i++) {
      values.add(make(place.elements(), owner, null));
    }
    return values;
  }

  private Object record(Place place, Owner owner) {
    var parts = new ArrayList<@Nullable Object>();
    for (Place part : place.fieldsOfValue(place.raw())) {
      parts.add(part.nullable() && arbitrary.oneIn(4) ? null : make(part, owner, null));
    }
    return construct(place.raw(), parts);
  }

  /** A record with these components. */
  static Object construct(Class<?> record, List<@Nullable Object> parts) {
    try {
      return CANONICAL.get(record).newInstance(parts.toArray());
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("cannot make a " + record, e);
    }
  }

  private Object call(Executable maker, Place place, Owner owner) {
    var arguments = new ArrayList<Object>();
    for (var parameter : maker.getParameters()) {
      JavaType type =
          Place.resolve(
              parameter.getParameterizedType(),
              maker instanceof Method ? owner.type : place.type());
      arguments.add(
          type.hasRawClass(Env.class)
              ? env
              : type.hasRawClass(RandomGenerator.class)
                  ? arbitrary.random()
                  : make(place.as(type), owner, null));
    }
    maker.setAccessible(true);
    try {
      return maker instanceof Method factory
          ? factory.invoke(owner.instance, arguments.toArray())
          : ((Constructor<?>) maker).newInstance(arguments.toArray());
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("cannot fill " + place, e);
    }
  }
}

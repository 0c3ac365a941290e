package dev.diadem.internal.scramble;

import dev.diadem.internal.core.Core;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.scramble.Damage.Edit;
import dev.diadem.internal.scramble.Values.Owner;
import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Walks everything that a core can reach, and changes it: any field, final or not, any component of
 * a record, and any key or element of a table. It spares only what is marked {@link NotState}.
 */
public final class Scrambler {
  private final ArbitraryState arbitrary;
  private final Values values;
  private final Damage damage;
  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());

  private Scrambler(Protocol core, ArbitraryState arbitrary, Damage damage) {
    this.arbitrary = arbitrary;
    this.values = new Values(arbitrary, core.env());
    this.damage = damage;
  }

  private static void apply(Damage damage, Protocol core, ArbitraryState arbitrary) {
    new Scrambler(core, arbitrary, damage).visitObject(core, null);
  }

  /**
   * Changes between a quarter and all of the values, and leaves each table with a few entries more
   * or fewer.
   */
  public static void scramble(Protocol core, ArbitraryState arbitrary) {
    apply(new Damage.Scattered(arbitrary), core, arbitrary);
  }

  /** The names of the tables that a core has now, such as {@code Links.connections}. */
  public static List<String> tables(Protocol core, ArbitraryState arbitrary) {
    return sites(core, arbitrary).keySet().stream()
        .filter(site -> site.edit() == Edit.ADD_ENTRIES)
        .map(Damage.Site::place)
        .toList();
  }

  /** Scrambles, and fills one of the {@link #tables} to its bound. */
  public static void scrambleAndFill(Protocol core, ArbitraryState arbitrary, String table) {
    apply(new Damage.Filling(arbitrary, table), core, arbitrary);
  }

  /** Changes one value, with the same chance for each field that holds any. Returns what it did. */
  public static String flip(Protocol core, ArbitraryState arbitrary) {
    var site = arbitrary.pick(List.copyOf(sites(core, arbitrary).entrySet()));
    apply(new Damage.Single(site.getKey(), arbitrary.upTo(site.getValue() - 1)), core, arbitrary);
    return Text.word(site.getKey().edit()) + " " + site.getKey().place();
  }

  /** Scrambles a running peer, with no address but those of the peers that it knows. */
  public static void corrupt(Core core, RandomGenerator random) {
    Env env = core.env();
    var known = new LinkedHashSet<>(core.overlay.neighbors());
    core.members.alive().forEach(member -> known.add(member.ref()));
    scramble(
        core, new ArbitraryState(random, env.now(), env.self(), List.copyOf(known), List.of()));
    env.warn(Count.CORRUPTIONS, () -> "All protocol state has been scrambled on request");
  }

  private static Map<Damage.Site, Integer> sites(Protocol core, ArbitraryState arbitrary) {
    var census = new Damage.Census();
    apply(census, core, arbitrary);
    return census.sites;
  }

  /** Returns what the place is to hold from now on. */
  private @Nullable Object visit(@Nullable Object value, Place place, Owner owner) {
    if (value == null) {
      return damage.strikes(place, Edit.REPLACE) ? make(place, owner) : null;
    }
    if (place.nullable() && damage.strikes(place, Edit.ERASE)) {
      return null;
    }
    return visitPresent(value, place, owner);
  }

  @SuppressWarnings("unchecked") // The slot has the types of the keys and the elements.
  private Object visitPresent(Object value, Place place, Owner owner) {
    if (place.holdsAtom()) {
      return damage.strikes(place, Edit.REPLACE) ? values.make(place, owner, value) : value;
    }
    if (value instanceof Map<?, ?> map) {
      return visitMap((Map<Object, Object>) map, place, owner);
    }
    if (value instanceof Collection<?> all) {
      return visitCollection((Collection<Object>) all, place, owner);
    }
    if (value instanceof long[] array) {
      return visitCollection(
              LongStream.of(array).<Object>mapToObj(number -> number).toList(), place, owner)
          .stream()
          .mapToLong(Long.class::cast)
          .toArray();
    }
    if (place.raw().isRecord()) {
      return visitRecord(value, place, owner);
    }
    if (Place.isOurs(value.getClass())) {
      visitObject(value, place);
    } else if (!place.raw().isInterface()) {
      throw new IllegalStateException("cannot scramble " + place);
    }
    return value;
  }

  private Object make(Place place, Owner owner) {
    return scrambleNew(values.make(place, owner, null), place, owner);
  }

  /** A new object starts as its class makes it, and is then scrambled as the old ones are. */
  private Object scrambleNew(Object made, Place place, Owner owner) {
    return place.holdsAtom() || place.type().isContainerType()
        ? made
        : visitPresent(made, place, owner);
  }

  private void visitObject(Object object, @Nullable Place holder) {
    if (!seen.add(object)) {
      return;
    }
    Class<?> actual = object.getClass();
    var owner =
        new Owner(object, holder == null ? Place.typeOf(actual) : holder.typeOfValue(actual));
    for (Place place : holder == null ? Place.within(owner.type()) : holder.fieldsOfValue(actual)) {
      Field field = place.field();
      Object value = read(field, object);
      NotState exempt = place.exemption();
      if (exempt == null) {
        Object next = visit(value, place, owner);
        if (next != value) {
          write(field, object, next);
        }
      } else if (exempt.value() == NotState.Reason.INPUT && value instanceof Map<?, ?> given) {
        // The application chooses the algorithms, and each has state.
        given.values().stream()
            .filter(part -> Place.isOurs(part.getClass()))
            .forEach(part -> visitObject(part, null));
      }
    }
  }

  private Object visitRecord(Object record, Place place, Owner owner) {
    var parts = new ArrayList<@Nullable Object>();
    boolean changed = false;
    for (Place component : place.fieldsOfValue(place.raw())) {
      Object part = read(component.field(), record);
      Object next = component.exemption() != null ? part : visit(part, component, owner);
      changed |= next != part;
      parts.add(next);
    }
    return changed ? Values.construct(place.raw(), parts) : record;
  }

  private Map<Object, Object> visitMap(Map<Object, Object> map, Place place, Owner owner) {
    Place keys = place.keys();
    Place elements = place.elements();
    var next = new LinkedHashMap<Object, Object>();
    for (var entry : List.copyOf(map.entrySet())) {
      if (!damage.strikes(place, Edit.REMOVE_ENTRY)) {
        next.put(
            visitPresent(entry.getKey(), keys, owner),
            visitPresent(entry.getValue(), elements, owner));
      }
    }
    int more = additions(place, next.size());
    // Keys that are drawn twice must not leave a table short of its bound.
    for (int i = 0, size = next.size() + more; i < 2 * more && next.size() < size; i++) {
      Object key = newKey(keys, owner, more);
      next.put(key, scrambleNew(values.makeFor(key, elements, owner), elements, owner));
    }
    if (!(map instanceof HashMap || map instanceof TreeMap)
        || place.field().getDeclaringClass().isRecord()) {
      return next;
    }
    map.clear();
    map.putAll(next);
    return map;
  }

  private Collection<Object> visitCollection(Collection<Object> all, Place place, Owner owner) {
    Place elements = place.elements();
    var next = new ArrayList<Object>();
    for (Object element : List.copyOf(all)) {
      if (!damage.strikes(place, Edit.REMOVE_ENTRY)) {
        next.add(visitPresent(element, elements, owner));
      }
    }
    int more = additions(place, next.size());
    for (int i = 0; i < more; i++) {
      next.add(arbitrary.upTo(next.size()), newKey(elements, owner, more));
    }
    boolean mutable =
        all instanceof ArrayList || all instanceof ArrayDeque || all instanceof HashSet;
    if (!mutable || place.field().getDeclaringClass().isRecord()) {
      return all instanceof Set ? new LinkedHashSet<>(next) : next;
    }
    all.clear();
    all.addAll(next);
    return all;
  }

  private int additions(Place table, int size) {
    return damage.strikes(table, Edit.ADD_ENTRIES)
        ? Math.min(damage.additions(table), table.capacity() - size)
        : 0;
  }

  /** The usual values name real peers, of which there may be too few for a large table. */
  private Object newKey(Place place, Owner owner, int wanted) {
    return wanted > 8 && place.holdsAtom() ? values.makeRare(place, owner) : make(place, owner);
  }

  private static @Nullable Object read(Field field, Object owner) {
    try {
      return field.get(owner);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  private static void write(Field field, Object owner, @Nullable Object value) {
    try {
      field.set(owner, value);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }
}

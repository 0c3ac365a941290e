package dev.diadem.simulator.core;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.diadem.DeparturePolicy;
import dev.diadem.LinkType;
import dev.diadem.TopologyType;
import dev.diadem.internal.builtin.BuiltIns;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.overlay.LegalOverlay;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.SimProcess;
import dev.diadem.simulator.Simulation;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Fails when a core class has a mutable field that scrambling does not reach. It lists such fields
 * from the compiled classes, scrambles live peers, and demands that each field was seen to change.
 */
public class ScrambleCoverageTest {
  private static final Pattern CORE =
      Pattern.compile(
          "dev\\.diadem\\.(internal\\.(kernel|wire|link|failure|overlay|discovery|ownership|departure|routing|services|core)|bootstrap\\.oracle)\\..*");

  /** These hold no state of a peer. */
  private static final Set<Class<?>> NOT_A_PEER =
      Set.of(ArbitraryState.class, Envelope.class, Tuning.Draft.class, LegalOverlay.class);

  private final Set<Field> changed = new HashSet<>();

  private static boolean inCore(Class<?> type) {
    return CORE.matcher(type.getName()).matches() && !type.isEnum() && !type.isSynthetic();
  }

  private static Stream<Field> fields(Class<?> type) {
    return Stream.<Class<?>>iterate(
            type, owner -> owner != null && inCore(owner), Class::getSuperclass)
        .flatMap(owner -> Stream.of(owner.getDeclaredFields()))
        .filter(field -> !Modifier.isStatic(field.getModifiers()) && !field.isSynthetic());
  }

  /**
   * A record is a value that the field holding it replaces, so only its scramblable parts count.
   */
  private static boolean isState(Field field) {
    Class<?> type = field.getType();
    boolean container =
        Collection.class.isAssignableFrom(type)
            || Map.class.isAssignableFrom(type)
            || type.isArray()
            || type == BitSet.class;
    boolean value =
        field.getDeclaringClass().isRecord() || field.getDeclaringClass() == NeighborTable.class;
    return !field.isAnnotationPresent(NotState.class)
        && (type == Deadline.class
            || (!value && (container || !Modifier.isFinal(field.getModifiers()))));
  }

  private static Object read(Field field, Object owner) {
    try {
      field.setAccessible(true);
      return field.get(owner);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  private static Object shallowCopy(Object value) {
    if (value instanceof Deadline) {
      return fields(Deadline.class).map(field -> read(field, value)).toList();
    } else if (value instanceof Map<?, ?> map) {
      return new HashMap<>(map);
    } else if (value instanceof Collection<?> collection) {
      return new ArrayList<>(collection);
    }
    return value != null && value.getClass().isArray()
        ? Arrays.deepToString(new Object[] {value})
        : value;
  }

  private static void collect(Object value, Map<Object, Map<Field, Object>> found) {
    if (value instanceof Map<?, ?> map) {
      map.values().forEach(element -> collect(element, found));
    } else if (value instanceof Collection<?> collection) {
      collection.forEach(element -> collect(element, found));
    } else if (value != null && inCore(value.getClass()) && !found.containsKey(value)) {
      var state = new HashMap<Field, Object>();
      found.put(value, state);
      fields(value.getClass())
          .filter(ScrambleCoverageTest::isState)
          .forEach(field -> state.put(field, shallowCopy(read(field, value))));
      fields(value.getClass()).forEach(field -> collect(read(field, value), found));
    }
  }

  /** How many entries all the tables and queues of a core hold. */
  public static int entries(Protocol core) {
    var state = new IdentityHashMap<Object, Map<Field, Object>>();
    collect(core, state);
    return state.values().stream()
        .flatMap(fields -> fields.values().stream())
        .mapToInt(
            value ->
                value instanceof Map<?, ?> map
                    ? map.size()
                    : value instanceof Collection<?> all ? all.size() : 0)
        .sum();
  }

  /** No step comes between the two looks, so whatever differs was changed by scrambling. */
  private void scrambleAndCompare(Protocol core, ArbitraryState arbitrary) {
    var before = new IdentityHashMap<Object, Map<Field, Object>>();
    collect(core, before);
    core.scramble(arbitrary);
    before.forEach(
        (owner, state) ->
            state.forEach(
                (field, value) -> {
                  if (!Objects.equals(value, shallowCopy(read(field, owner)))) {
                    changed.add(field);
                  }
                }));
  }

  @Test
  void scramblingReachesEveryMutableFieldOfTheCore() {
    for (LinkType link : LinkType.values()) {
      var cluster =
          Simulation.seeded(1)
              .tuned(
                  Tuning.DEFAULTS.with(
                      draft -> {
                        // Between them, the three clusters have every kind of tower and of
                        // departure.
                        draft.link = link;
                        draft.topology =
                            link == LinkType.WINDOW ? TopologyType.SKIP_PLUS : TopologyType.LIST;
                        draft.departure = DeparturePolicy.NIDEC;
                      }));
      var processes =
          new ArrayList<SimProcess>(List.of(cluster.startService(cluster.freshAddress())));
      processes.addAll(cluster.legalCluster(4).peers());
      cluster.peers().forEach(peer -> peer.core().algorithms.add(BuiltIns.named("unison")));
      List<PeerRef> refs = cluster.peers().stream().map(SimPeer::ref).toList();
      for (SimProcess process : processes) {
        for (int round = 0; round < 50; round++) {
          Env env = process.protocol().env();
          scrambleAndCompare(
              process.protocol(),
              new ArbitraryState(cluster.random(), env.now(), env.self(), refs, List.of()));
        }
      }
    }

    List<Field> state =
        new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("dev.diadem")
                .stream()
                .filter(type -> CORE.matcher(type.getName()).matches())
                .<Class<?>>map(JavaClass::reflect)
                .filter(type -> inCore(type) && !NOT_A_PEER.contains(type))
                .flatMap(ScrambleCoverageTest::fields)
                .filter(ScrambleCoverageTest::isState)
                .toList();
    assertThat(state).hasSizeGreaterThan(100);
    assertThat(state.stream().filter(field -> !changed.contains(field)))
        .as("fields that scrambling never changed")
        .isEmpty();
  }
}

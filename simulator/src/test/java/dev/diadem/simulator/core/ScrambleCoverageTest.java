package dev.diadem.simulator.core;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.diadem.DeparturePolicy;
import dev.diadem.LinkType;
import dev.diadem.TopologyType;
import dev.diadem.bootstrap.oracle.ServiceCore;
import dev.diadem.internal.builtin.BuiltIns;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.discovery.Discovery;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.link.Receipt;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.routing.Span;
import dev.diadem.internal.scramble.ArbitraryState;
import dev.diadem.internal.scramble.Scrambler;
import dev.diadem.internal.services.algorithms.Algorithms;
import dev.diadem.internal.services.algorithms.LockStep;
import dev.diadem.internal.services.algorithms.MessageSchedule;
import dev.diadem.proto.Message;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.SimProcess;
import dev.diadem.simulator.Simulation;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Fails when the core holds a field that scrambling does not change. Starting from the declared
 * types of the cores' fields, it lists every field that they can hold, those of records and final
 * ones included. It then scrambles live peers, and demands that each was seen to differ. Exempt is
 * only what is marked as configuration, input or a metric. A final reference to another part counts
 * through that part's fields.
 */
@Tag("slow")
public class ScrambleCoverageTest {
  private static final Pattern CORE =
      Pattern.compile(
          "dev\\.diadem\\.(internal\\.(kernel|wire|path|link|failure|overlay|discovery|ownership|departure|routing|services|core|identity\\.(Arc|Interval|Level))|bootstrap\\.oracle).*");

  private static final List<Class<?>> CLASSES =
      new ClassFileImporter()
              .withImportOption(new ImportOption.DoNotIncludeTests())
              .importPackages("dev.diadem")
              .stream()
              .filter(type -> CORE.matcher(type.getName()).matches())
              .<Class<?>>map(JavaClass::reflect)
              .toList();

  /**
   * Replaced as a whole, as strings are. Names and references are outside {@link #CORE} for that
   * reason.
   */
  private static final Set<Class<?>> CALLBACKS = Set.of(Reply.class, Receipt.class);

  private final Set<Field> changed = new HashSet<>();
  private final Set<Field> rekeyed = new HashSet<>();

  private static boolean inCore(Class<?> type) {
    return CORE.matcher(type.getName()).matches()
        && !type.isEnum()
        && !type.isSynthetic()
        && CALLBACKS.stream().noneMatch(callback -> callback.isAssignableFrom(type));
  }

  private static Stream<Field> fields(Class<?> type) {
    return Stream.<Class<?>>iterate(
            type, owner -> owner != null && inCore(owner), Class::getSuperclass)
        .flatMap(owner -> Stream.of(owner.getDeclaredFields()))
        .filter(
            field ->
                !Modifier.isStatic(field.getModifiers())
                    && !field.isSynthetic()
                    && !field.isAnnotationPresent(NotState.class));
  }

  /** Whether a field only leads to other objects, or is a function that the core was wired with. */
  private static boolean isWiring(Field field) {
    Class<?> type = field.getType();
    return inCore(type)
        ? !type.isRecord()
            || type == Discovery.class
            || fields(type).allMatch(ScrambleCoverageTest::isWiring)
        : type.getPackageName().equals("java.util.function");
  }

  private static void reach(Type type, Set<Class<?>> reached) {
    if (type instanceof ParameterizedType generic && !CALLBACKS.contains(generic.getRawType())) {
      reach(generic.getRawType(), reached);
      Stream.of(generic.getActualTypeArguments()).forEach(argument -> reach(argument, reached));
    } else if (type instanceof Class<?> plain && inCore(plain) && reached.add(plain)) {
      fields(plain).forEach(field -> reach(field.getGenericType(), reached));
      CLASSES.stream().filter(plain::isAssignableFrom).forEach(subtype -> reach(subtype, reached));
    }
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
    if (value instanceof Map<?, ?> map) {
      return new LinkedHashMap<>(map);
    }
    if (value instanceof Collection<?> collection) {
      return new ArrayList<>(collection);
    }
    return value instanceof long[] array ? Arrays.toString(array) : value;
  }

  /**
   * Copies the fields of each object that can be reached. Records are values, and are compared in
   * place.
   */
  private static void collect(Object value, Map<Object, Map<Field, Object>> found) {
    if (value instanceof Map<?, ?> map) {
      map.values().forEach(element -> collect(element, found));
    } else if (value instanceof Collection<?> collection) {
      collection.forEach(element -> collect(element, found));
    } else if (value != null && inCore(value.getClass()) && !found.containsKey(value)) {
      var state = new HashMap<Field, Object>();
      found.put(value, state);
      fields(value.getClass()).forEach(field -> state.put(field, shallowCopy(read(field, value))));
      fields(value.getClass()).forEach(field -> collect(read(field, value), found));
      if (value instanceof Algorithms algorithms) {
        algorithms.names().forEach(name -> collect(algorithms.named(name), found));
      }
    }
  }

  /** How many entries all the tables and queues of a core hold. */
  public static int entries(Protocol core) {
    return sizes(core).sum();
  }

  private static IntStream sizes(Protocol core) {
    var state = new IdentityHashMap<Object, Map<Field, Object>>();
    collect(core, state);
    return state.values().stream()
        .flatMap(fields -> fields.values().stream())
        .mapToInt(
            value ->
                value instanceof Map<?, ?> map
                    ? map.size()
                    : value instanceof Collection<?> all ? all.size() : 0);
  }

  private void compare(Field field, Object before, Object after) {
    if (!Objects.equals(before, after)) {
      changed.add(field);
    }
    if (before instanceof Record && after != null && inCore(after.getClass())) {
      fields(after.getClass())
          .forEach(
              part ->
                  compare(part, shallowCopy(read(part, before)), shallowCopy(read(part, after))));
    } else if (before instanceof Map<?, ?> old && after instanceof Map<?, ?> now) {
      if (!old.keySet().containsAll(now.keySet()) && !now.keySet().containsAll(old.keySet())) {
        rekeyed.add(field);
      }
      old.keySet().stream()
          .filter(now::containsKey)
          .forEach(key -> compare(field, old.get(key), now.get(key)));
      compare(field, List.copyOf(old.keySet()), List.copyOf(now.keySet()));
    } else if (before instanceof List<?> old
        && after instanceof List<?> now
        && old.size() == now.size()) {
      IntStream.range(0, old.size()).forEach(i -> compare(field, old.get(i), now.get(i)));
    }
  }

  /** No step comes between the two looks, so whatever differs was changed by scrambling. */
  private void scrambleAndCompare(Protocol core, ArbitraryState arbitrary) {
    var before = new IdentityHashMap<Object, Map<Field, Object>>();
    collect(core, before);
    Scrambler.scramble(core, arbitrary);
    before.forEach(
        (owner, state) ->
            state.forEach(
                (field, value) -> compare(field, value, shallowCopy(read(field, owner)))));
  }

  /** Scrambling can lose a receipt, but makes none. */
  private static void queueWithReceipt(Protocol protocol, PeerRef to) {
    if (protocol instanceof Core core) {
      core.links.offer(to, Message.newBuilder(), outcome -> {});
    }
  }

  private static ArbitraryState arbitrary(Simulation cluster, Protocol core, List<PeerRef> refs) {
    return new ArbitraryState(
        cluster.random(), core.env().now(), core.env().self(), refs, List.of());
  }

  @Test
  void scramblingReachesEveryFieldAndEveryKey() {
    for (LinkType link : LinkType.values()) {
      // Between them, the three clusters have every kind of tower and of departure.
      var cluster =
          Simulation.seeded(1)
              .tuned(
                  Tuning.DEFAULTS.with(
                      draft -> {
                        draft.link = link;
                        draft.topology =
                            switch (link) {
                              case WINDOW -> TopologyType.SKIP_PLUS;
                              case SDL -> TopologyType.TIARA_RING;
                              case S2ARQ -> TopologyType.FAMILY_TREE;
                            };
                        draft.departure = DeparturePolicy.NIDEC;
                      }));
      var processes =
          new ArrayList<SimProcess>(List.of(cluster.startService(cluster.freshAddress())));
      processes.addAll(cluster.legalCluster(3).peers());
      for (String name : List.of("unison", "ranks")) {
        cluster.peers().forEach(peer -> peer.core().algorithms.add(BuiltIns.named(name)));
      }
      List<PeerRef> refs = cluster.peers().stream().map(SimPeer::ref).toList();
      for (SimProcess process : processes) {
        for (int round = 0; round < 25; round++) {
          queueWithReceipt(process.protocol(), refs.get(0));
          scrambleAndCompare(process.protocol(), arbitrary(cluster, process.protocol(), refs));
        }
      }
    }

    var reached = new HashSet<Class<?>>();
    Stream.of(Core.class, ServiceCore.class, LockStep.class, MessageSchedule.class)
        .forEach(root -> reach(root, reached));
    List<Field> state =
        reached.stream()
            .flatMap(ScrambleCoverageTest::fields)
            .filter(field -> !isWiring(field))
            .distinct()
            .toList();
    assertThat(state)
        .hasSizeGreaterThan(250)
        .anyMatch(field -> field.getDeclaringClass() == Span.class)
        .anyMatch(field -> field.getDeclaringClass() == NeighborTable.class);
    assertThat(state.stream().filter(field -> !changed.contains(field)))
        .as("fields that scrambling never changed")
        .isEmpty();
    assertThat(
            state.stream()
                .filter(
                    field ->
                        Map.class.isAssignableFrom(field.getType()) && !rekeyed.contains(field)))
        .as("maps whose keys it never changed")
        .isEmpty();
  }

  @Test
  void theLargestTableIsFilledToItsBound() {
    var cluster = Simulation.seeded(1).legalCluster(2);
    Core core = cluster.peers().get(0).core();

    Scrambler.scrambleAndFill(
        core,
        arbitrary(cluster, core, List.of(cluster.peers().get(1).ref())),
        "MemberReplica.members");

    assertThat(sizes(core).max()).hasValue(65_536);
  }
}

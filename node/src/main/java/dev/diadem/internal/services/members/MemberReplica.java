package dev.diadem.internal.services.members;

import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.routing.Span;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * This peer's copy of the member list, exactly as its sources have it. Users see the {@link
 * MemberList}.
 */
final class MemberReplica {
  static final int MAX_MEMBERS = 65_536;
  static final int MAX_BUCKETS = 64;

  private final Env env;
  private final Consumer<Name> onChange;

  @Capacity(MAX_MEMBERS)
  private final NavigableMap<Name, Profile> members = new TreeMap<>();

  MemberReplica(Env env, Consumer<Name> onChange) {
    this.env = env;
    this.onChange = onChange;
  }

  @Nullable Profile get(Name name) {
    return members.get(name);
  }

  Collection<Profile> all() {
    return members.values();
  }

  Set<Map.Entry<Name, Profile>> entries() {
    return members.entrySet();
  }

  /** A copy, from the span's first name outward. */
  List<Profile> in(Span span) {
    var found = new ArrayList<Profile>();
    // Copying it as a whole would walk the tree once more, for its size.
    span.in(members).values().forEach(found::add);
    return found;
  }

  void put(Profile member) {
    if (members.size() >= MAX_MEMBERS && !members.containsKey(member.name())) {
      env.count(Count.OVERFLOWS);
    } else if (!member.equals(members.put(member.name(), member))) {
      onChange.accept(member.name());
    }
  }

  void remove(Name name) {
    if (members.remove(name) != null) {
      onChange.accept(name);
    }
  }

  /**
   * Nobody can be between us and our nearest neighbours, so whatever is listed there has no source.
   */
  void clearGap(NeighborTable table) {
    if (env.settings().tuning().localView()) {
      members.keySet().removeIf(name -> table.named(name) == null && !name.equals(env.name()));
    }
    PeerRef left = table.left();
    PeerRef right = table.right();
    Set<Name> onward = (left == null ? members : members.tailMap(left.name(), false)).keySet();
    onward.stream()
        .takeWhile(name -> right == null || name.isBefore(right.name()))
        .filter(name -> !name.equals(env.name()))
        .toList()
        .forEach(this::remove);
  }

  long digest(Span span) {
    long digest = span.digest();
    for (Profile member : span.in(members).values()) {
      digest += member.digest();
    }
    return digest;
  }

  static long[] buckets(List<Profile> members, int count) {
    var digests = new long[count];
    for (Profile member : members) {
      digests[bucket(member.name(), count)] += member.digest();
    }
    return digests;
  }

  static int bucket(Name name, int count) {
    return (int) Long.remainderUnsigned(name.bits(), count);
  }

  void dropMisfiled() {
    dropMisfiled(members, env);
  }

  /** Digests cover the entries and not their keys, so they never point to a wrong key. */
  static void dropMisfiled(Map<? extends Key, Profile> table, Env env) {
    if (table.entrySet().removeIf(entry -> !entry.getKey().equals(entry.getValue().name()))) {
      env.count(Count.REPAIRS);
    }
  }
}

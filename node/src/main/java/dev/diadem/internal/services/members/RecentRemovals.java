package dev.diadem.internal.services.members;

import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.proto.Removal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Why recent members are gone. It only explains removals; the list is right without it. */
final class RecentRemovals {
  private static final int MAX = 2048;
  private static final long KEPT_FOR = 300 * Env.SECOND;

  /** For this long, a departure is told to each new subscriber, who may have missed it. */
  private static final long NEWS_FOR = 5 * Env.SECOND;

  /** Where the news of a departure came from. */
  enum Origin {
    /** We saw it ourselves, or the neighbour from which we copy that name knows of it. */
    SOURCE,
    /** That neighbour may not know. */
    ELSEWHERE
  }

  /**
   * One departure.
   *
   * @param member how users last saw it, or null if they never did
   */
  record Entry(RemovalReason reason, long at, @Nullable Profile member, Origin origin) {}

  private final Env env;

  @Capacity(MAX)
  private final Map<PeerRef, Entry> entries = new LinkedHashMap<>();

  RecentRemovals(Env env) {
    this.env = env;
  }

  @Nullable Entry of(PeerRef peer) {
    return entries.get(peer);
  }

  /** Says whether this was news. */
  boolean add(PeerRef peer, RemovalReason reason, @Nullable Profile member, Origin origin) {
    if (entries.containsKey(peer)) {
      return false;
    }
    if (entries.size() >= MAX) {
      entries.remove(entries.keySet().iterator().next());
    }
    entries.put(peer, new Entry(reason, env.now(), member, origin));
    return true;
  }

  boolean revoke(PeerRef peer) {
    return entries.remove(peer) != null;
  }

  /** Also drops a departure that no removal has followed, since it must have been false. */
  void expire(Predicate<PeerRef> stillMember) {
    entries
        .entrySet()
        .removeIf(
            entry ->
                env.since(entry.getValue().at)
                    > (stillMember.test(entry.getKey()) ? NEWS_FOR : KEPT_FOR));
  }

  List<Removal> news(BiPredicate<Name, RemovalReason> about) {
    var news = new ArrayList<Removal>();
    entries.forEach(
        (peer, entry) -> {
          if (entry.member != null
              && env.since(entry.at) <= NEWS_FOR
              && about.test(peer.name(), entry.reason)) {
            news.add(wire(peer, entry.reason));
          }
        });
    return news;
  }

  static Removal wire(PeerRef peer, RemovalReason reason) {
    return Removal.newBuilder().setRef(peer.wire()).setLeft(reason == RemovalReason.LEFT).build();
  }

  Collection<Entry> all() {
    return entries.values();
  }
}

package dev.diadem.internal.runtime.api;

import dev.diadem.internal.core.Core;
import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.path.PathStatus;
import dev.diadem.internal.services.algorithms.Schedule;
import dev.diadem.internal.services.members.Membership;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An immutable copy of what getters show of a core, between two steps.
 *
 * @param algorithms by name
 */
public record PeerState(
    boolean ready,
    @Nullable Arc range,
    @Nullable Profile leader,
    long leaderValidUntil,
    Map<String, Schedule.Result> algorithms,
    Tables tables) {

  /**
   * The part that takes more than constant time to copy.
   *
   * @param table what {@code neighbors} was made from
   */
  public record Tables(
      Profile self,
      List<Profile> members,
      List<Membership.Removed> departed,
      NeighborTable table,
      List<Profile> neighbors,
      List<PathStatus> paths) {
    public static Tables of(Core core) {
      return new Tables(
          core.env().profile(),
          List.copyOf(core.members.alive()),
          List.copyOf(core.members.departed()),
          core.overlay.table(),
          core.overlay.neighbors().stream().map(core.members::describe).toList(),
          core.crawler.ownPaths());
    }
  }

  public static PeerState of(Core core, Tables tables) {
    return new PeerState(
        core.ready(),
        core.ownership.range(),
        core.election.leader(),
        core.election.leaderValidUntil(),
        core.algorithms.results(),
        tables);
  }
}

package dev.diadem.internal.routing;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Name;
import dev.diadem.proto.Contribution;
import dev.diadem.proto.Echo;
import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What a fan-out brought back.
 *
 * @param reached how many peers it visited
 * @param contributions by the name of the peer that gave each
 */
public record FanOutResult(
    boolean complete, int reached, SortedMap<Name, ByteString> contributions) {
  /** From a branch that had no room or no time. */
  static final FanOutResult REFUSED = incomplete(0);

  /** The part of a peer that has done what was asked, and has nothing to say. */
  public static final FanOutResult DONE = new FanOutResult(true, 1, Collections.emptySortedMap());

  /** The part of a peer that was reached and could not do it. */
  public static final FanOutResult NOT_DONE = incomplete(1);

  public static FanOutResult incomplete(int reached) {
    return new FanOutResult(false, reached, Collections.emptySortedMap());
  }

  /** For when they find no room. Their peers count no more, or they would pass for silent ones. */
  FanOutResult withoutContributions() {
    return incomplete(reached - contributions.size());
  }

  static FanOutResult of(Echo echo) {
    var contributions = new TreeMap<Name, ByteString>();
    for (Contribution part : echo.getContributionsList()) {
      contributions.put(Name.of(part.getName()), part.getPayload());
    }
    return new FanOutResult(echo.getComplete(), echo.getReached(), contributions);
  }

  /** The part of a peer that replies. */
  public static FanOutResult reply(Name peer, ByteString contribution) {
    return new FanOutResult(true, 1, new TreeMap<>(Map.of(peer, contribution)));
  }
}

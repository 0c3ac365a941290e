package dev.diadem.internal.routing;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Scramblable;
import dev.diadem.internal.link.Links;
import dev.diadem.proto.AppMessage;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** One peer's share of one fan-out: its own visit, and the branches that have yet to echo. */
final class FanOutTask implements Scramblable {
  /** What all contributions may add up to, so that an echo fits in a message. */
  private static final int MAX_CONTRIBUTION_BYTES = Links.MAX_MESSAGE_BYTES - (1 << 12);

  private static final int CONTRIBUTION_OVERHEAD = 12;

  /** Its key in the table, and the high half of each branch's token. */
  final int number;

  final AppMessage message;
  private final Consumer<FanOutResult> done;

  /** By the token that each was sent with. */
  final Map<Long, Branches.Branch> sent = new LinkedHashMap<>();

  /** Intervals that have no branch yet, or have lost theirs. */
  final List<Interval> unsent = new ArrayList<>();

  boolean ownPartOwed;

  private final SortedMap<Name, ByteString> contributions = new TreeMap<>();
  private boolean complete = true;
  private int reached;

  FanOutTask(int number, AppMessage message, Consumer<FanOutResult> done) {
    this.number = number;
    this.message = message;
    this.done = done;
  }

  void add(FanOutResult part) {
    complete &= part.complete();
    reached += part.reached();
    contributions.putAll(part.contributions());
  }

  /** Takes back the branches that went to a peer. */
  void recall(PeerRef gone) {
    sent.values().stream()
        .filter(branch -> gone.equals(branch.neighbor()))
        .forEach(branch -> unsent.add(branch.interval()));
    sent.values().removeIf(branch -> gone.equals(branch.neighbor()));
  }

  boolean finished() {
    return !ownPartOwed && sent.isEmpty() && unsent.isEmpty();
  }

  /** Hands over what has been gathered, whether or not that is everything. */
  void finish() {
    var kept = new TreeMap<Name, ByteString>();
    int room = MAX_CONTRIBUTION_BYTES;
    for (var entry : contributions.entrySet()) {
      int size = entry.getKey().bytes().size() + entry.getValue().size() + CONTRIBUTION_OVERHEAD;
      if (size <= room) {
        room -= size;
        kept.put(entry.getKey(), entry.getValue());
      }
    }
    done.accept(
        new FanOutResult(
            complete && finished() && kept.size() == contributions.size(),
            Math.max(0, reached),
            kept));
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    arbitrary.mutate(
        sent,
        arbitrary::anyLong,
        unused ->
            new Branches.Branch(new Interval(arbitrary.name(), arbitrary.name()), arbitrary.ref()));
    // Mostly one name wide: a broadcast from every peer at once would drown all other faults.
    arbitrary.mutate(
        unsent,
        () -> {
          Name from = arbitrary.name();
          return new Interval(from, arbitrary.oneIn(64) ? arbitrary.name() : from.next());
        });
    arbitrary.mutate(contributions, arbitrary::name, unused -> arbitrary.bytes(8));
    ownPartOwed = arbitrary.flip();
    complete = arbitrary.flip();
    reached = arbitrary.anyInt();
  }
}

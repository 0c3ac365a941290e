package dev.diadem.simulator.history;

import dev.diadem.DiademException;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.simulator.SimPeer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One call of the workload, and all that the checker saw of it. */
final class Call {
  enum Kind {
    LOOKUP,
    SEND,
    SEND_TO_PEER,
    BROADCAST,
    QUERY,
    RANGE,
    PLACE
  }

  /** It is also the topic, by which deliveries are traced back. */
  final int number;

  final Kind kind;
  final SimPeer caller;
  final long began;

  /** For the calls that take a key, that is {@code names.from()}. */
  final Interval names;

  /** Who was handed the message, once for each time, and who has confirmed it. */
  final List<SimPeer> delivered = new ArrayList<>();

  final Set<SimPeer> confirmed = new HashSet<>();

  /**
   * The members in range at the start, less those that have since been separated from the caller.
   */
  final Set<SimPeer> owed = new LinkedHashSet<>();

  /** Those of them that the caller's own member list has had throughout. */
  final Set<PeerRef> listed = new HashSet<>();

  /** When the caller's last pause during the call ends. Its answer may be late by as much. */
  long resumed;

  /** When its time last started afresh. */
  long progressed;

  /** A listener has refused it, by design. */
  boolean refused;

  long ended = -1;
  @Nullable Profile owner;
  @Nullable DiademException failure;
  boolean complete;

  Call(int number, Kind kind, SimPeer caller, long began, Interval names) {
    this.number = number;
    this.kind = kind;
    this.caller = caller;
    this.began = began;
    this.resumed = began;
    this.names = names;
  }

  /** Every other call has a timeout. */
  TimeLimit limit() {
    return number % 2 == 0 ? TimeLimit.DEFAULT : TimeLimit.of(TimeLimit.DEFAULT.nanos());
  }

  boolean open() {
    return ended < 0;
  }

  boolean fansOut() {
    return kind == Kind.BROADCAST || kind == Kind.QUERY || kind == Kind.RANGE;
  }

  boolean sends() {
    return kind == Kind.SEND || kind == Kind.SEND_TO_PEER;
  }

  @Override
  public String toString() {
    String what =
        fansOut()
            ? "[" + names.from() + ", " + (names.until() == null ? "" : names.until()) + ")"
            : "'" + names.from() + "'";
    return Text.printable(Text.word(kind) + " " + what + " by " + caller.name());
  }
}

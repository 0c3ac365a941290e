package dev.diadem.internal.link.window;

import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Link;
import dev.diadem.internal.link.Outcome;
import dev.diadem.internal.link.OutgoingChunk;
import dev.diadem.internal.path.RoundTrip;
import dev.diadem.proto.Frame;
import dev.diadem.proto.WindowAck;
import dev.diadem.proto.WindowChallenge;
import dev.diadem.proto.WindowData;
import dev.diadem.proto.WindowOpen;
import dev.diadem.proto.WindowReject;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/**
 * Sends chunks in a run of the link, and starts a new run whenever the receiver's acknowledgements
 * could not have come from this one. Loss alone never ends a run.
 */
final class WindowSender {
  /** The most that the data frame adds to a chunk. */
  private static final int DATA_OVERHEAD = 32;

  /**
   * A receiver soon forgets a run that was prepared and never used, and would reject its first
   * chunks.
   */
  private static final long NONCE_LIFETIME = 3 * Env.SECOND;

  /**
   * A first timeout may only mean that a queue has grown, so it does not repeat the whole window.
   */
  private static final int FIRST_REPEATS = 4;

  private static final BitSet NO_BITS = new BitSet(0);

  private enum Phase {
    CLOSED,
    OPENING,
    RUNNING
  }

  private static final class Segment {
    OutgoingChunk outgoing;
    int chain;
    int transmission;
    long sentAt;
    boolean repeated;
    boolean buffered;
    boolean patient;
    boolean lost = true;

    Segment(OutgoingChunk outgoing, int chain) {
      this.outgoing = outgoing;
      this.chain = chain;
    }
  }

  private final Env env;
  private final Link.Port port;
  private final CongestionControl congestion;

  @Capacity(WindowLink.BUFFER)
  private final Deque<Segment> flight = new ArrayDeque<>(2);

  private final Deadline timeout;
  private final Deadline reordering;
  private Phase phase = Phase.CLOSED;
  private long label;
  private long nonce;
  private long openedAt;

  /** How many chunks the receiver has said that it buffers. */
  private int buffer;

  /** The sequence number of the first segment in flight, and the checksum of all before it. */
  private int base;

  private int baseChain;
  private int transmissions;

  /** How many chunks were in flight after the last new one went out. */
  private int lastFlightSize;

  /** The latest transmission that is known to have arrived. */
  private int latestArrived;

  WindowSender(Env env, Link.Port port) {
    this.env = env;
    this.port = port;
    this.congestion = new CongestionControl(env);
    this.timeout = Deadline.adaptive(env, RoundTrip.LONGEST);
    this.reordering = new Deadline(env, RoundTrip.LONGEST);
  }

  boolean busy() {
    return !flight.isEmpty();
  }

  int bytesInFlight() {
    if (flight.isEmpty()) {
      return 0;
    }
    int bytes = 0;
    for (Segment segment : flight) {
      bytes += segment.outgoing.chunk().size();
    }
    return bytes;
  }

  boolean running() {
    return phase == Phase.RUNNING;
  }

  long untilDue() {
    return Math.min(
        timeout.remaining(), phase == Phase.RUNNING ? reordering.remaining() : Long.MAX_VALUE);
  }

  void prepare() {
    if (phase == Phase.CLOSED || (phase == Phase.OPENING && timeout.isDue())) {
      open();
    }
  }

  private void open() {
    endRun();
    phase = Phase.OPENING;
    label = env.random().nextLong() | Long.MIN_VALUE;
    openedAt = env.now();
    sendOpen();
  }

  private void sendOpen() {
    port.emit(Frame.newBuilder().setWindowOpen(WindowOpen.newBuilder().setLabel(label)));
    timeout.set(congestion.timeout(port.roundTrip()));
  }

  void challenged(WindowChallenge challenge) {
    if (phase == Phase.OPENING && challenge.getLabel() == label) {
      endRun();
      phase = Phase.RUNNING;
      nonce = challenge.getNonce();
      buffer = challenge.getBuffer();
      base = (int) label;
      baseChain = 0;
      measured(env.since(openedAt));
      openedAt = env.now();
      congestion.progress();
    }
  }

  void rejected(WindowReject reject) {
    if (phase == Phase.RUNNING && reject.getLabel() == label) {
      reset();
    }
  }

  private void reset() {
    env.count(Count.LINK_RESETS);
    endRun();
  }

  void endRun() {
    phase = Phase.CLOSED;
    while (!flight.isEmpty()) {
      port.complete(flight.remove().outgoing, Outcome.UNKNOWN);
    }
  }

  void acknowledged(WindowAck ack) {
    int count = ack.getNext() - base;
    if (phase != Phase.RUNNING || ack.getLabel() != label || count < 0) {
      return;
    }
    BitSet buffered =
        ack.getBuffered().isEmpty() ? NO_BITS : BitSet.valueOf(ack.getBuffered().toByteArray());
    if (count > flight.size() - buffered.length() || ack.getChain() != chainAfter(count)) {
      reset();
      return;
    }
    nonce = 0;
    baseChain = ack.getChain();
    base = ack.getNext();
    var completed = new ArrayList<OutgoingChunk>(count);
    Segment newest = null;
    for (int i = 0; i < count; i++) {
      Segment segment = flight.remove();
      newest = arrived(segment, newest);
      completed.add(segment.outgoing);
    }
    newest = markBuffered(buffered, newest);
    if (newest != null) {
      measured(
          newest.repeated
              ? Long.MAX_VALUE
              : RoundTrip.without(ack.getDelayMicros(), env.since(newest.sentAt)));
      // An acknowledgement that does not come about a round trip after a repeat is for the earlier
      // copy.
      long age = env.since(newest.sentAt);
      RoundTrip path = port.roundTrip();
      if (!newest.repeated
          || (age >= path.smoothed() / 2 && age <= CongestionControl.clearlyLate(path))) {
        latestArrived = newest.transmission;
      }
    }
    if (count > 0 || newest != null) {
      congestion.progress();
      awaitAcknowledgement();
    }
    completed.forEach(outgoing -> port.complete(outgoing, Outcome.ACKNOWLEDGED));
  }

  /** A delayed one comes with a tick, which may be late by its rounding. */
  private void awaitAcknowledgement() {
    if (!flight.isEmpty()) {
      long delay = flight.element().patient ? 3 * WindowLink.ACK_DELAY / 2 : 0;
      timeout.set(congestion.timeout(port.roundTrip()) + delay);
    }
  }

  private void measured(long roundTrip) {
    if (roundTrip != Long.MAX_VALUE) {
      port.measured(roundTrip);
      congestion.onSample(port.roundTrip());
    }
  }

  private int chainAfter(int count) {
    int chain = baseChain;
    Iterator<Segment> segments = flight.iterator();
    for (int i = 0; i < count; i++) {
      chain = segments.next().chain;
    }
    return chain;
  }

  /** Notes that a segment has arrived, and returns the latest sent of those newly arrived. */
  private @Nullable Segment arrived(Segment segment, @Nullable Segment newest) {
    if (segment.buffered) {
      return newest;
    }
    segment.buffered = true;
    segment.lost = false;
    congestion.grow(lastFlightSize);
    port.roundTrip().countArrival();
    return newest == null || segment.transmission - newest.transmission > 0 ? segment : newest;
  }

  private @Nullable Segment markBuffered(BitSet buffered, @Nullable Segment newest) {
    if (!flight.isEmpty() && flight.element().buffered) {
      // The receiver would have delivered it, so it has forgotten its buffer.
      flight.forEach(segment -> segment.buffered = false);
    }
    Iterator<Segment> segments = flight.iterator();
    for (int i = 0; i < buffered.length() && segments.hasNext(); i++) {
      Segment segment = segments.next();
      if (i > 0 && buffered.get(i)) {
        newest = arrived(segment, newest);
      }
    }
    return newest;
  }

  /** As in RFC 8985: what a later transmission has overtaken is lost once it is clearly late. */
  private void markOvertaken() {
    long soonest = RoundTrip.LONGEST;
    long clearlyLate = flight.isEmpty() ? 0 : CongestionControl.clearlyLate(port.roundTrip());
    for (Segment segment : flight) {
      if (!segment.buffered && !segment.lost && latestArrived - segment.transmission > 0) {
        long left = clearlyLate - env.since(segment.sentAt);
        if (left > 0) {
          soonest = Math.min(soonest, left);
        } else {
          segment.lost = true;
          congestion.loss(segment.transmission, transmissions);
        }
      }
    }
    reordering.set(soonest);
  }

  void advance() {
    if (!flight.isEmpty()
        && flight.element().outgoing.chunk().size() > port.largestFrame() - DATA_OVERHEAD) {
      // No datagram can carry it, so it is corrupt, and nothing behind it would ever be delivered.
      env.count(Count.REPAIRS);
      reset();
    }
    if (phase == Phase.RUNNING
        && nonce != 0
        && flight.isEmpty()
        && env.since(openedAt) > NONCE_LIFETIME) {
      endRun();
    }
    if (flight.isEmpty() && !port.hasWaiting()) {
      return;
    }
    if (timeout.remaining() > Env.SECOND) {
      // It may be corrupt, or the round trip may have become shorter.
      timeout.shortenTo(congestion.timeout(port.roundTrip()));
    }
    if (phase == Phase.RUNNING) {
      if (!flight.isEmpty() && timeout.wakeWhenDue().isDue()) {
        timedOut();
      }
      markOvertaken();
      transmit();
    } else if (port.hasWaiting() || !flight.isEmpty()) {
      if (phase == Phase.CLOSED || label == 0) {
        open();
      } else if (timeout.wakeWhenDue().isDue()) {
        congestion.backOff(0);
        openedAt = -1;
        sendOpen();
      }
    }
  }

  private void timedOut() {

    congestion.backOff(flight.size());
    flight.element().buffered = false;
    flight.stream()
        .filter(segment -> !segment.buffered)
        .limit(congestion.isStalled() ? WindowLink.BUFFER : FIRST_REPEATS)
        .forEach(segment -> segment.lost = true);
    timeout.set(congestion.timeout(port.roundTrip()));
  }

  /** Repeats lost segments and then sends new ones, as far as the congestion window allows. */
  private void transmit() {
    int credit = congestion.window();
    for (Segment segment : flight) {
      credit -= segment.buffered || segment.lost ? 0 : 1;
    }
    int index = 0;
    for (Segment segment : flight) {
      // The first one holds up all others, whatever the window.
      if (segment.lost && (credit > 0 || index == 0)) {
        credit--;
        segment.repeated = true;
        segment.patient = false;
        env.count(Count.RETRANSMISSIONS);
        port.roundTrip().countLoss();
        send(segment, index);
      }
      index++;
    }
    // One chunk of the protocol does not wait for a window that calls have filled.
    if (credit <= 0 && port.hasUrgent() && !congestion.isStalled()) {
      credit = 1;
    }
    int most = Math.max(WindowLink.WINDOW, Math.min(buffer, WindowLink.BUFFER));
    for (; credit > 0 && flight.size() < most && port.hasWaiting(); credit--) {
      OutgoingChunk outgoing = port.fetch(chunkRoom());
      if (outgoing == null) {
        return;
      }
      int before = flight.isEmpty() ? baseChain : flight.getLast().chain;
      var segment = new Segment(outgoing, WindowLink.chain(before, outgoing.chunk()));
      flight.add(segment);
      // A window that is filling up needs its acknowledgements at once.
      segment.patient = outgoing.patient() && 2 * flight.size() < congestion.window();
      if (flight.size() == 1) {
        awaitAcknowledgement();
      }
      send(segment, flight.size() - 1);
      lastFlightSize = flight.size();
    }
  }

  private void send(Segment segment, int index) {
    segment.lost = false;
    segment.sentAt = env.now();
    segment.transmission = ++transmissions;
    env.count(Count.PACKETS_SENT);
    var data =
        WindowData.newBuilder()
            .setLabel(label)
            .setNonce(nonce)
            .setSequence(base + index)
            .setBehind(index)
            .setPatient(segment.patient)
            .setChunk(segment.outgoing.chunk());
    port.emit(Frame.newBuilder().setWindowData(data));
  }

  private int chunkRoom() {
    return port.frameRoom() - DATA_OVERHEAD;
  }
}

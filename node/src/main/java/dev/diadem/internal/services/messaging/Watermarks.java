package dev.diadem.internal.services.messaging;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.Message;
import dev.diadem.proto.WatermarkQuery;
import dev.diadem.proto.WatermarkQueryOrBuilder;
import dev.diadem.proto.WatermarkReply;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * Keeps a message from being delivered again after the {@link Inbox} has forgotten it. Each message
 * bears the time of its sending on the clock of its origin. For each origin, the watermark is the
 * latest such time that was forgotten, and nothing up to it is delivered. No two clocks are ever
 * compared.
 *
 * <p>A watermark that holds a message back is checked with its origin, by a fresh token. One that
 * lies in that peer's future is corrupt or unknown, and moves to just before its oldest open call.
 */
public final class Watermarks extends OverlayComponent {
  private static final int MAX_ORIGINS = 16_384;
  private static final long ASK_AGAIN = 500 * Env.MILLISECOND;
  private static final int MOST_BACKOFFS = 4;
  private static final long NOTHING_FORGOTTEN = -1;
  private static final long UNKNOWN = Long.MAX_VALUE;

  private static final class Watermark {
    long upTo;

    /**
     * Of {@code upTo}. A corrupt time that its origin's clock has just passed would look like a
     * true one.
     */
    long checksum;

    /** These are on our own clock. */
    long raisedAt;

    long askedAt = -1;
    long filedAt;

    /** How often the origin has been asked about this very time. */
    int asked;

    Watermark(long upTo, long raisedAt) {
      moveTo(upTo);
      this.raisedAt = raisedAt;
    }

    void moveTo(long time) {
      upTo = time;
      asked = 0;
      checksum = Digests.mix(1, time);
    }

    /** An origin that is dead, or has confirmed the time, will say nothing new. */
    long untilAskedAgain() {
      return ASK_AGAIN << Math.max(0, Math.min(asked - 1, MOST_BACKOFFS));
    }

    boolean isIntact() {
      return checksum == Digests.mix(1, upTo);
    }
  }

  private final Stamps stamps;
  private final LongSupplier oldestOpenCall;

  /** The origin that was heard longest ago, to within a second, comes first. */
  @Capacity(MAX_ORIGINS)
  private final Map<PeerRef, Watermark> marks = new LinkedHashMap<>();

  Watermarks(Overlay overlay, Stamps stamps, LongSupplier oldestOpenCall) {
    super(overlay);
    this.stamps = stamps;
    this.oldestOpenCall = oldestOpenCall;
  }

  /** Whether a message that the inbox does not know is certainly new. If not, ask again later. */
  boolean admits(PeerRef origin, long sentAt) {
    Watermark mark = marks.get(origin);
    if (mark == null || env.since(mark.filedAt) >= Env.SECOND) {
      mark = fileLast(origin);
    }
    if (sentAt <= mark.upTo && !mark.isIntact()) {
      env.count(Count.REPAIRS);
      mark.moveTo(UNKNOWN);
    }
    if (sentAt <= mark.upTo && env.since(mark.askedAt) >= mark.untilAskedAgain()) {
      env.count(Count.DELIVERIES_DOUBTED);
      ask(origin, mark);
    }
    return sentAt > mark.upTo;
  }

  private Watermark fileLast(PeerRef origin) {
    Watermark mark = marks.remove(origin);
    if (mark == null) {
      // Until the table is full nothing is evicted, so an origin without a watermark is new.
      mark = new Watermark(marks.size() >= MAX_ORIGINS ? UNKNOWN : NOTHING_FORGOTTEN, env.now());
    }
    if (marks.size() >= MAX_ORIGINS) {
      marks.remove(marks.keySet().iterator().next());
    }
    marks.put(origin, mark);
    mark.filedAt = env.now();
    return mark;
  }

  /** The inbox has forgotten a message. */
  void raise(PeerRef origin, long sentAt) {
    Watermark mark = marks.get(origin);
    if (mark != null && sentAt > mark.upTo) {
      mark.moveTo(sentAt);
      mark.raisedAt = env.now();
    }
  }

  private void ask(PeerRef origin, Watermark mark) {
    mark.askedAt = env.now();
    mark.asked = Math.max(0, Math.min(mark.asked, MOST_BACKOFFS)) + 1;
    var query = WatermarkQuery.newBuilder().setToken(detector.tokens().issue(subject(origin)));
    if (origin.equals(env.self())) {
      onReply(origin, reply(query).build());
    } else {
      links.send(origin, Message.newBuilder().setWatermarkQuery(query));
    }
  }

  private static long subject(PeerRef origin) {
    return Digests.mix(origin.id(), 0);
  }

  public void onQuery(PeerRef asker, WatermarkQuery query) {
    links.send(asker, Message.newBuilder().setWatermarkReply(reply(query)));
  }

  private WatermarkReply.Builder reply(WatermarkQueryOrBuilder query) {
    return WatermarkReply.newBuilder()
        .setToken(query.getToken())
        .setNow(stamps.times(1))
        .setOldestOpenCall(oldestOpenCall.getAsLong());
  }

  /** Only a clock that was read after the watermark was last raised can show it to be wrong. */
  void onReply(PeerRef origin, WatermarkReply reply) {
    Watermark mark = marks.get(origin);
    long age = detector.tokens().age(reply.getToken(), subject(origin));
    if (mark != null
        && age != Long.MAX_VALUE
        && age <= env.since(mark.raisedAt)
        && mark.upTo > reply.getNow()) {
      env.count(Count.REPAIRS, mark.upTo == UNKNOWN ? 0 : 1);
      mark.moveTo(Math.max(0, reply.getOldestOpenCall()) - 1);
    }
  }
}

package dev.diadem.internal.services.messaging;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.CoreMemory;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Holdings;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.link.Lane;
import dev.diadem.internal.routing.FanOut;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.proto.AppMessage;
import dev.diadem.proto.AppMessage.Purpose;
import dev.diadem.proto.BroadcastBatch;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Lets small broadcasts that are alike share a fan-out. If that is complete, each of them is. If
 * not, each goes again by itself, so that it gets its own result and reaches peers of the release
 * 46989d7. The {@link Inbox} keeps any peer from delivering it twice.
 */
public final class Broadcasts implements Layer {
  /** Larger ones gain little from company. */
  static final int LARGEST = 1024;

  /** Of one topic, waiting or in batches. */
  private static final int MAX_WAITING = 20_480;

  private static final int MAX_GROUPS = 1024;

  /** Of one topic. They hold less than an inbox remembers, for the sake of the second try. */
  private static final int MOST_OPEN_BATCHES = 256;

  private static final int MOST_IN_BATCH = 64;

  /** More than so many wait for no company. */
  private static final int ENOUGH = 2 * MOST_IN_BATCH;

  /** A batch stays in the lane of the calls that it is made of. */
  private static final int BATCH_BYTES = Lane.LARGEST_SMALL;

  /** What a broadcast holds besides its payload, here and at its caller. */
  private static final int BROADCAST_BYTES = 512;

  private static final int PART_OVERHEAD = 3;

  /** What made one batch incomplete would do so to the next of its topic. */
  private static final long PAUSE = 10 * Env.SECOND;

  /** What broadcasts must have in common. */
  private record Kind(Interval names, String topic, TimeLimit limit) {
    /** These two are written out, because a record's own are slow until they are optimized. */
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Kind that
          && topic.equals(that.topic)
          && names.equals(that.names)
          && limit.nanos() == that.limit.nanos()
          && limit.extensible() == that.limit.extensible();
    }

    @Override
    public int hashCode() {
      return 31 * topic.hashCode() + names.hashCode();
    }
  }

  private static final class Broadcast {
    final long id;
    final ByteString payload;
    final Reply<FanOutResult> reply;
    long progressAt;

    /** What it was stamped with in its batch, and how many peers that reached. */
    long sentAt;

    int reached;

    Broadcast(long id, ByteString payload, long began, Reply<FanOutResult> reply) {
      this.id = id;
      this.payload = payload;
      this.progressAt = began;
      this.reply = reply;
    }

    long memory() {
      return payload.size() + (long) BROADCAST_BYTES;
    }
  }

  private static final class Group {
    final Deque<Broadcast> fresh = new ArrayDeque<>();

    /** These have been in a batch, and go first. */
    final Deque<Broadcast> repeats = new ArrayDeque<>();
  }

  private final Env env;
  private final FanOut fanOut;
  private final Stamps stamps;

  /** Of each topic that has had broadcasts lately. */
  @Capacity(MAX_GROUPS)
  private final Map<String, Gathering> gatherings = new HashMap<>();

  /** When a batch of each topic was last incomplete. */
  @Capacity(MAX_GROUPS)
  private final Map<String, Long> paused = new HashMap<>();

  /** The broadcasts that wait for the end of this step, or for room. */
  @Capacity(MAX_GROUPS)
  private final Map<Kind, Group> groups = new LinkedHashMap<>();

  @Capacity(MAX_GROUPS)
  private final Holdings holdings;

  Broadcasts(Env env, FanOut fanOut, Stamps stamps) {
    this.env = env;
    this.fanOut = fanOut;
    this.stamps = stamps;
    this.holdings = new Holdings(env.memory(), CoreMemory.Use.BROADCASTS);
  }

  void add(
      Interval names,
      String topic,
      ByteString payload,
      TimeLimit limit,
      Reply<FanOutResult> reply) {
    var kind = new Kind(names, topic, limit);
    Group group = groups.get(kind);
    Broadcast last = group == null ? null : group.fresh.peekLast();
    var broadcast =
        new Broadcast(last == null ? stamps.id() : last.id + 1, payload, env.now(), reply);
    Holdings.Holding held = holdings.of(holder(kind));
    if (held.calls() >= MAX_WAITING
        || !env.memory().admits(held.bytes(), broadcast.memory())
        || (groups.size() >= MAX_GROUPS && group == null)) {
      refuse(broadcast);
    } else {
      groupOf(kind).fresh.add(broadcast);
      holdings.add(holder(kind), broadcast.memory());
    }
  }

  private static long holder(Kind kind) {
    return Holdings.holder(0, kind.topic);
  }

  private boolean isOwnBatch(AppMessage message) {
    return message.getPurpose() == Purpose.BROADCAST_BATCH
        && message.getOrigin().equals(env.self().wire());
  }

  private void hold(AppMessage batch) {
    for (ByteString payload : payloadsOf(batch)) {
      holdings.add(Holdings.holder(0, batch.getTopic()), payload.size() + (long) BROADCAST_BYTES);
    }
  }

  /** Empty if the batch is corrupt. */
  static List<ByteString> payloadsOf(AppMessage batch) {
    try {
      return BroadcastBatch.parseFrom(batch.getPayload()).getPayloadsList();
    } catch (InvalidProtocolBufferException e) {
      return List.of();
    }
  }

  private Group groupOf(Kind kind) {
    return groups.computeIfAbsent(kind, unused -> new Group());
  }

  private void refuse(Broadcast broadcast) {
    env.count(Count.REQUESTS_REFUSED);
    broadcast.reply.fail(Reason.BUSY, FanOut.TOO_MANY);
  }

  @Override
  public void flush() {
    if (groups.isEmpty()) {
      return;
    }
    Set<String> waitingTopics = topicsThatWaitForCompany();
    // A fan-out may end at once, and its broadcasts then come back.
    for (Kind kind : List.copyOf(groups.keySet())) {
      Group group = groupOf(kind);
      int heldBack = waitingTopics.contains(kind.topic) && mayShare(kind) ? ENOUGH : 0;
      boolean started = true;
      while (started) {
        started = startRepeat(kind, group.repeats) || startFresh(kind, group.fresh, heldBack);
      }
      if (group.repeats.isEmpty() && group.fresh.isEmpty()) {
        groups.remove(kind);
      }
    }
  }

  private Set<String> topicsThatWaitForCompany() {
    var waiting = new HashMap<String, Integer>();
    groups.forEach(
        (kind, group) -> {
          if (!group.fresh.isEmpty() && mayShare(kind)) {
            waiting.merge(kind.topic, group.fresh.size(), Integer::sum);
          }
        });
    waiting.entrySet().removeIf(topic -> !shouldWait(topic.getKey(), topic.getValue()));
    return waiting.keySet();
  }

  private boolean shouldWait(String topic, int waiting) {
    int open =
        holdings.of(Holdings.holder(0, topic)).calls() + fanOut.openOwn(Purpose.BROADCAST, topic);
    return (gatherings.size() < MAX_GROUPS || gatherings.containsKey(topic))
        && gatherings
            .computeIfAbsent(topic, unused -> new Gathering(env))
            .shouldWait(waiting, open);
  }

  /** These two say whether they have taken any out of the queue. */
  private boolean startRepeat(Kind kind, Deque<Broadcast> queue) {
    Broadcast next = queue.peek();
    if (next == null) {
      return false;
    }
    if (isOverdue(kind, next) || env.leaveAnnounced()) {
      release(kind, queue.remove()).reply.succeed(FanOutResult.incomplete(next.reached));
    } else if (fanOut.hasRoomForQueued(Purpose.BROADCAST, kind.topic, next.payload.size())) {
      startAlone(kind, take(kind, queue));
    } else {
      return false;
    }
    return true;
  }

  private boolean startFresh(Kind kind, Deque<Broadcast> queue, int heldBack) {
    Broadcast next = queue.peek();
    if (next == null) {
      return false;
    }
    boolean alone = queue.size() == 1 || !mayShare(kind);
    if (env.leaveAnnounced()) {
      release(kind, queue.remove()).reply.fail(Reason.CLOSED, "the peer is leaving; ask another");
    } else if (isOverdue(kind, next)) {
      refuse(release(kind, queue.remove()));
    } else if (queue.size() <= heldBack) {
      return false;
    } else if (alone
        && fanOut.hasRoomForQueued(Purpose.BROADCAST, kind.topic, next.payload.size())) {
      next.sentAt = stamps.times(1);
      startAlone(kind, take(kind, queue));
    } else if (!alone
        && fanOut.openOwn(Purpose.BROADCAST_BATCH, kind.topic) < MOST_OPEN_BATCHES
        && fanOut.hasRoomForQueued(Purpose.BROADCAST_BATCH, kind.topic, BATCH_BYTES)) {
      startBatch(kind, takeBatch(kind, queue));
    } else {
      return false;
    }
    return true;
  }

  /** A short time would not suffice for two tries. */
  private boolean mayShare(Kind kind) {
    return kind.limit.nanos() >= TimeLimit.DEFAULT.nanos()
        && env.since(paused.getOrDefault(kind.topic, -1L)) >= PAUSE;
  }

  private void pause(String topic) {
    if (paused.size() < MAX_GROUPS || paused.containsKey(topic)) {
      paused.put(topic, env.now());
    }
  }

  private long timeLeft(Kind kind, Broadcast broadcast) {
    long limit = Math.max(0, Math.min(kind.limit.nanos(), TimeLimit.LONGEST));
    return limit - Math.min(limit, env.since(broadcast.progressAt));
  }

  /** If not, books a tick for when it will be. */
  private boolean isOverdue(Kind kind, Broadcast broadcast) {
    long left = timeLeft(kind, broadcast);
    env.wakeIn(left > 0 ? left : Long.MAX_VALUE);
    return left == 0;
  }

  /** Leaving the queue counts as progress. */
  private Broadcast take(Kind kind, Deque<Broadcast> queue) {
    Broadcast broadcast = queue.remove();
    if (kind.limit.extensible() && broadcast.progressAt != env.now()) {
      progress(broadcast);
    }
    return broadcast;
  }

  /** It is charged here until it has its result or a fan-out of its own. */
  private Broadcast release(Kind kind, Broadcast broadcast) {
    holdings.remove(holder(kind), broadcast.memory());
    return broadcast;
  }

  private void progress(Broadcast broadcast) {
    broadcast.progressAt = env.now();
    broadcast.reply.progress();
  }

  private List<Broadcast> takeBatch(Kind kind, Deque<Broadcast> queue) {
    var batch = new ArrayList<Broadcast>();
    int room = BATCH_BYTES;
    do {
      room -= queue.element().payload.size() + PART_OVERHEAD;
      batch.add(take(kind, queue));
    } while (!queue.isEmpty()
        && batch.size() < MOST_IN_BATCH
        && queue.element().id == batch.get(0).id + batch.size()
        && queue.element().payload.size() + PART_OVERHEAD <= room);
    return batch;
  }

  private void startAlone(Kind kind, Broadcast broadcast) {
    start(kind, release(kind, broadcast), Purpose.BROADCAST, broadcast.payload, broadcast.reply);
  }

  private void startBatch(Kind kind, List<Broadcast> batch) {
    var parts = BroadcastBatch.newBuilder();
    long sentAt = stamps.times(batch.size());
    for (Broadcast broadcast : batch) {
      broadcast.sentAt = sentAt++;
      parts.addPayloads(broadcast.payload);
    }
    start(
        kind,
        batch.get(0),
        Purpose.BROADCAST_BATCH,
        parts.build().toByteString(),
        new Reply<>() {
          @Override
          public void succeed(FanOutResult result) {
            batch.forEach(broadcast -> onBatchResult(kind, broadcast, result));
          }

          @Override
          public void progress() {
            batch.forEach(Broadcasts.this::progress);
          }

          @Override
          public void fail(DiademException failure) {
            batch.forEach(broadcast -> release(kind, broadcast).reply.fail(failure));
          }
        });
  }

  private void start(
      Kind kind, Broadcast first, Purpose purpose, ByteString payload, Reply<FanOutResult> reply) {
    var message =
        Messaging.message(env, purpose, kind.topic, payload)
            .setId(first.id)
            .setSentAt(first.sentAt);
    int tries = purpose == Purpose.BROADCAST_BATCH ? 2 : 1;
    var limit = new TimeLimit(Math.max(1, timeLeft(kind, first) / tries), kind.limit.extensible());
    fanOut.start(kind.names, message.build(), limit, reply);
  }

  private void onBatchResult(Kind kind, Broadcast broadcast, FanOutResult result) {
    if (!result.complete()) {
      pause(kind.topic);
    }
    if (result.complete()) {
      release(kind, broadcast).reply.succeed(result);
    } else {
      broadcast.reached = result.reached();
      groupOf(kind).repeats.add(broadcast);
      env.wakeIn(0);
    }
  }

  /** Whether any waits for its first fan-out, or its second. */
  public boolean anyWaiting() {
    return !groups.isEmpty();
  }

  /** The stamps of those that wait for their second try. */
  LongStream openTimes() {
    return groups.values().stream()
        .flatMap(group -> group.repeats.stream())
        .mapToLong(broadcast -> broadcast.sentAt);
  }

  @Override
  public void housekeep() {
    paused.values().removeIf(at -> env.since(at) >= PAUSE);
    gatherings.values().removeIf(Gathering::isIdle);
    holdings.clear();
    fanOut.messages().filter(this::isOwnBatch).forEach(this::hold);
    groups.forEach(
        (kind, group) ->
            Stream.concat(group.fresh.stream(), group.repeats.stream())
                .forEach(broadcast -> holdings.add(holder(kind), broadcast.memory())));
  }
}

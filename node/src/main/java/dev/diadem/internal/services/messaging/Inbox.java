package dev.diadem.internal.services.messaging;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.CoreMemory.Use;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.link.Lane;
import dev.diadem.proto.AppMessage;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Hands each message to the application once, and remembers what became of it for when it comes
 * again. What it has forgotten, the {@link Watermarks} keep out. Large messages have a memory and
 * watermarks of their own, because small ones overtake them.
 */
public final class Inbox implements Layer {
  private static final int MAX_MESSAGES = 16_384;

  /** Replies are kept in this part of the memory budget, besides the latest. */
  private static final int REPLIES_PART = 16;

  /** Longer than a query is open. */
  private static final long REMEMBERED_FOR = Delivery.LONGEST_QUERY + 5 * Env.SECOND;

  /** What became of a message. */
  enum Fate {
    QUEUED,

    /** The application has confirmed the message, or replied to the query. */
    TAKEN,
    NO_LISTENER,
    FULL,

    /** Its sender was told to look elsewhere, so no later copy may be delivered here. */
    NOT_OWNER
  }

  /** A message that is remembered. */
  static final class Entry {
    private final long at;

    /** Null if its sender is of the release 46989d7. */
    private final @Nullable PeerRef origin;

    private final long sentAt;

    /** Who waits to hear that a sent message was taken. */
    final @Nullable PeerRef returnTo;

    Fate fate = Fate.NOT_OWNER;
    @Nullable ByteString reply;

    private Entry(long at, @Nullable PeerRef origin, long sentAt, @Nullable PeerRef returnTo) {
      this.at = at;
      this.origin = origin;
      this.sentAt = sentAt;
      this.returnTo = returnTo;
    }

    private long replyBytes() {
      return reply == null ? 0 : reply.size();
    }
  }

  private static final class Memory {
    final Watermarks watermarks;

    @Capacity(MAX_MESSAGES)
    final Map<Long, Entry> entries = new LinkedHashMap<>();

    Memory(Watermarks watermarks) {
      this.watermarks = watermarks;
    }

    void forget(Entry entry) {
      if (entry.origin != null) {
        watermarks.raise(entry.origin, entry.sentAt);
      }
    }

    void forgetIf(Predicate<Entry> old) {
      for (var each = entries.values().iterator(); each.hasNext(); ) {
        Entry entry = each.next();
        if (old.test(entry)) {
          each.remove();
          forget(entry);
        }
      }
    }
  }

  private final Env env;
  private final Memory small;
  private final Memory large;

  Inbox(Env env, Watermarks ofSmall, Watermarks ofLarge) {
    this.env = env;
    this.small = new Memory(ofSmall);
    this.large = new Memory(ofLarge);
  }

  private Memory memoryOf(AppMessage message) {
    return Lane.ofCall(message.getPayload().size()) == Lane.LARGE_CALLS ? large : small;
  }

  private Stream<Entry> entries() {
    return Stream.concat(small.entries.values().stream(), large.entries.values().stream());
  }

  /**
   * Returns the entry of the first copy, or null if this may be the repeat of a forgotten message.
   */
  @Nullable Entry deliver(AppMessage message, @Nullable PeerRef returnTo) {
    Entry entry = memoryOf(message).entries.get(message.getId());
    if (entry != null) {
      return entry;
    }
    Delivery delivery = Delivery.of(message);
    entry = admit(message, returnTo);
    if (entry != null) {
      entry.fate =
          switch (env.host().deliver(delivery)) {
            case QUEUED -> Fate.QUEUED;
            case NO_LISTENER -> Fate.NO_LISTENER;
            case FULL -> Fate.FULL;
          };
      env.count(entry.fate == Fate.QUEUED ? Count.DELIVERIES : Count.DELIVERIES_REFUSED);
    }
    return entry;
  }

  /**
   * Likewise for a message to a key that is not ours. A repeat gets the first answer, even if the
   * key has moved since.
   */
  @Nullable Entry refuse(AppMessage message) {
    Entry entry = memoryOf(message).entries.get(message.getId());
    if (entry != null) {
      return entry;
    }
    // The release 46989d7 comes back with the same id once the key is ours.
    return message.hasOrigin() ? admit(message, null) : new Entry(env.now(), null, 0, null);
  }

  private @Nullable Entry admit(AppMessage message, @Nullable PeerRef returnTo) {
    PeerRef origin = message.hasOrigin() ? PeerRef.of(message.getOrigin()) : null;
    Memory memory = memoryOf(message);
    Map<Long, Entry> entries = memory.entries;
    if (origin != null && !memory.watermarks.admits(origin, message.getSentAt())) {
      return null;
    }
    if (entries.size() >= MAX_MESSAGES) {
      memory.forget(requireNonNull(entries.remove(entries.keySet().iterator().next())));
    }
    var entry = new Entry(env.now(), origin, message.getSentAt(), returnTo);
    entries.put(message.getId(), entry);
    return entry;
  }

  /** Whether a sender is still waiting to hear that a listener has taken its message. */
  public boolean owesConfirmation() {
    return entries()
        .anyMatch(
            entry ->
                entry.returnTo != null
                    && entry.fate == Fate.QUEUED
                    && env.since(entry.at) < TimeLimit.DEFAULT.nanos());
  }

  /** Marks a message as taken. Returns its entry, or null if it was not waiting for that. */
  @Nullable Entry take(long id, @Nullable ByteString reply) {
    Entry entry = small.entries.getOrDefault(id, large.entries.get(id));
    if (entry == null || entry.fate != Fate.QUEUED) {
      return null;
    }
    if (reply != null) {
      forgetRepliesBeyond(env.memory().limit() / REPLIES_PART - reply.size());
      env.memory().add(Use.REPLIES, reply.size());
    }
    entry.fate = Fate.TAKEN;
    entry.reply = reply;
    return entry;
  }

  /** A reply is kept only in case a repair asks for it again, so the oldest can go. */
  private void forgetRepliesBeyond(long limit) {
    long bytes = entries().mapToLong(Entry::replyBytes).sum();
    for (var each = entries().iterator(); bytes > limit && each.hasNext(); ) {
      Entry entry = each.next();
      bytes -= entry.replyBytes();
      entry.reply = null;
    }
    env.memory().set(Use.REPLIES, bytes);
  }

  @Override
  public void housekeep() {
    small.forgetIf(entry -> env.since(entry.at) > REMEMBERED_FOR);
    // One that is forgotten must keep out no earlier one that is still on its way.
    large.forgetIf(entry -> env.since(entry.at) > TimeLimit.LONGEST + REMEMBERED_FOR);
    large.entries.values().stream()
        .filter(entry -> env.since(entry.at) > REMEMBERED_FOR)
        .forEach(entry -> entry.reply = null);
    env.memory().set(Use.REPLIES, entries().mapToLong(Entry::replyBytes).sum());
  }
}

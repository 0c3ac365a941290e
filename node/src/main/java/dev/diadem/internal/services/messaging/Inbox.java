package dev.diadem.internal.services.messaging;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.routing.FanOut;
import dev.diadem.proto.AppMessage;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Hands each message to the application once, and remembers what became of it for when it comes
 * again.
 */
public final class Inbox implements Layer {
  static final int MAX_MESSAGES = 16_384;

  private static final long MAX_REPLY_BYTES = 32 << 20;

  /** Longer than anybody repeats a message. */
  private static final long REMEMBERED_FOR = FanOut.LONGEST_BUDGET + 5 * Env.SECOND;

  /**
   * What became of a message.
   *
   * @param taken the application has confirmed the message, or replied to the query
   * @param returnTo who waits to hear that a sent message was taken
   */
  record Entry(
      long at,
      Delivery.Reception reception,
      boolean taken,
      @Nullable ByteString reply,
      @Nullable PeerRef returnTo) {}

  private final Env env;
  private final Map<Long, Entry> entries = new LinkedHashMap<>();

  Inbox(Env env) {
    this.env = env;
  }

  @Nullable Entry find(long id) {
    return entries.get(id);
  }

  Entry deliver(AppMessage message, @Nullable PeerRef returnTo) {
    Entry entry = entries.get(message.getId());
    if (entry == null) {
      if (entries.size() >= MAX_MESSAGES) {
        entries.remove(entries.keySet().iterator().next());
      }
      entry = new Entry(env.now(), env.host().deliver(Delivery.of(message)), false, null, returnTo);
      entries.put(message.getId(), entry);
      env.count(
          entry.reception == Delivery.Reception.QUEUED
              ? Count.DELIVERIES
              : Count.DELIVERIES_REFUSED);
    }
    return entry;
  }

  /** Whether a sender is still waiting to hear that a listener has taken its message. */
  public boolean owesConfirmation() {
    return entries.values().stream()
        .anyMatch(
            entry ->
                entry.returnTo != null
                    && !entry.taken
                    && entry.reception == Delivery.Reception.QUEUED
                    && env.since(entry.at) < Messaging.TIMEOUT);
  }

  /** Marks a message as taken. Returns its entry, or null if it is unknown or was taken before. */
  @Nullable Entry take(long id, @Nullable ByteString reply) {
    Entry entry = entries.get(id);
    if (entry == null || entry.taken) {
      return null;
    }
    if (reply != null) {
      forgetRepliesBeyond(MAX_REPLY_BYTES - reply.size());
    }
    entries.put(id, new Entry(entry.at, entry.reception, true, reply, entry.returnTo));
    return entry;
  }

  /** A reply is kept only in case a repair asks for it again, so the oldest can go. */
  private void forgetRepliesBeyond(long limit) {
    long bytes = entries.values().stream().mapToLong(Inbox::replyBytes).sum();
    for (var each = entries.entrySet().iterator(); bytes > limit && each.hasNext(); ) {
      var next = each.next();
      Entry entry = next.getValue();
      bytes -= replyBytes(entry);
      next.setValue(new Entry(entry.at, entry.reception, entry.taken, null, entry.returnTo));
    }
  }

  private static long replyBytes(Entry entry) {
    return entry.reply == null ? 0 : entry.reply.size();
  }

  @Override
  public void housekeep() {
    entries.values().removeIf(entry -> env.since(entry.at) > REMEMBERED_FOR);
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    arbitrary.mutate(
        entries,
        arbitrary::anyLong,
        unused ->
            new Entry(
                arbitrary.time(),
                arbitrary.pick(Delivery.Reception.values()),
                arbitrary.flip(),
                arbitrary.bytes(8),
                arbitrary.refOrNull()));
  }
}

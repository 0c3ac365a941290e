package dev.diadem.internal.services.messaging;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.routing.FanOut;
import dev.diadem.proto.AppMessage;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Hands each letter to the application once, and remembers what became of it for when it comes
 * again.
 */
final class Inbox implements Layer {
  static final int MAX_LETTERS = 16_384;

  private static final long MAX_REPLY_BYTES = 32 << 20;

  /** Longer than anybody repeats a letter. */
  private static final long REMEMBERED_FOR = FanOut.LONGEST_BUDGET + 5 * Env.SECOND;

  /**
   * What became of a letter.
   *
   * @param taken the application has confirmed the message, or replied to the query
   * @param returnTo who waits to hear that a sent message was taken
   */
  record Slip(
      long at,
      Delivery.Reception reception,
      boolean taken,
      @Nullable ByteString reply,
      @Nullable PeerRef returnTo) {}

  private final Env env;
  private final Map<Long, Slip> slips = new LinkedHashMap<>();
  private final Deadline housekeeping;

  Inbox(Env env) {
    this.env = env;
    this.housekeeping = new Deadline(env, Env.SECOND);
  }

  @Nullable Slip find(long id) {
    return slips.get(id);
  }

  Slip deliver(AppMessage letter, @Nullable PeerRef returnTo) {
    Slip slip = slips.get(letter.getId());
    if (slip == null) {
      if (slips.size() >= MAX_LETTERS) {
        slips.remove(slips.keySet().iterator().next());
      }
      slip = new Slip(env.now(), env.host().deliver(Delivery.of(letter)), false, null, returnTo);
      slips.put(letter.getId(), slip);
      env.count(
          slip.reception == Delivery.Reception.QUEUED
              ? Count.LETTERS_DELIVERED
              : Count.LETTERS_REFUSED);
    }
    return slip;
  }

  /** Whether a sender is still waiting to hear that a listener has taken its message. */
  boolean owesConfirmation() {
    return slips.values().stream()
        .anyMatch(
            slip ->
                slip.returnTo != null
                    && !slip.taken
                    && slip.reception == Delivery.Reception.QUEUED
                    && env.since(slip.at) < Messaging.TIMEOUT);
  }

  /** Marks a letter as taken. Returns its slip, or null if it is unknown or was taken before. */
  @Nullable Slip take(long id, @Nullable ByteString reply) {
    Slip slip = slips.get(id);
    if (slip == null || slip.taken) {
      return null;
    }
    if (reply != null) {
      forgetRepliesBeyond(MAX_REPLY_BYTES - reply.size());
    }
    slips.put(id, new Slip(slip.at, slip.reception, true, reply, slip.returnTo));
    return slip;
  }

  /** A reply is kept only in case a repair asks for it again, so the oldest can go. */
  private void forgetRepliesBeyond(long limit) {
    long bytes = slips.values().stream().mapToLong(Inbox::replyBytes).sum();
    for (var entries = slips.entrySet().iterator(); bytes > limit && entries.hasNext(); ) {
      var entry = entries.next();
      Slip slip = entry.getValue();
      bytes -= replyBytes(slip);
      entry.setValue(new Slip(slip.at, slip.reception, slip.taken, null, slip.returnTo));
    }
  }

  private static long replyBytes(Slip slip) {
    return slip.reply == null ? 0 : slip.reply.size();
  }

  @Override
  public void tick() {
    if (housekeeping.remaining() == 0) {
      housekeeping.restart();
      slips.values().removeIf(slip -> env.since(slip.at) > REMEMBERED_FOR);
    }
  }

  @Override
  public void scramble(ArbitraryState chaos) {
    chaos.mangle(
        slips,
        chaos::anyLong,
        unused ->
            new Slip(
                chaos.time(),
                chaos.pick(List.of(Delivery.Reception.values())),
                chaos.flip(),
                chaos.bytes(8),
                chaos.refOrNull()));
    housekeeping.scramble(chaos);
  }
}

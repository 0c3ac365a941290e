package dev.diadem.internal.services.messaging;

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
 * again. What it has forgotten, the {@link Watermarks} keep out. Large messages, small sends and
 * small fan-outs each have a memory and watermarks of their own, because they overtake each other.
 */
public final class Inbox implements Layer {
  private static final int MAX_PAGES = 16_384;

  private static final int MAX_AWAITED = 65_536;

  /** Replies are kept in this part of the memory budget, besides the latest. */
  private static final int REPLIES_PART = 16;

  /** Longer than a query is open. */
  private static final long REMEMBERED_FOR = Delivery.LONGEST_QUERY + 5 * Env.SECOND;

  private static final class Memory {
    final Watermarks watermarks;

    @Capacity(MAX_PAGES)
    final Map<Long, InboxPage> pages = new LinkedHashMap<>();

    Memory(Watermarks watermarks) {
      this.watermarks = watermarks;
    }

    @Nullable Fate fateOf(long id) {
      InboxPage page = pages.get(InboxPage.numberOf(id));
      return page == null ? null : page.fateOf(id);
    }

    void forget(InboxPage page) {
      if (page.origin != null) {
        watermarks.raise(page.origin, page.sentAt);
      }
    }

    /**
     * They are in the order of their ages, and one that is out of order waits for those before it.
     */
    void forgetWhile(Predicate<InboxPage> old) {
      for (var each = pages.values().iterator(); each.hasNext(); ) {
        InboxPage page = each.next();
        if (!old.test(page)) {
          return;
        }
        each.remove();
        forget(page);
      }
    }
  }

  private final Env env;
  private final Memory sends;
  private final Memory fanOuts;
  private final Memory large;

  /** Sends that a memory has had to forget while they wait for a listener. */
  @Capacity(MAX_AWAITED)
  private final Map<Long, InboxPage> awaited = new LinkedHashMap<>();

  Inbox(Env env, Watermarks ofSends, Watermarks ofFanOuts, Watermarks ofLarge) {
    this.env = env;
    this.sends = new Memory(ofSends);
    this.fanOuts = new Memory(ofFanOuts);
    this.large = new Memory(ofLarge);
  }

  private Memory memoryOf(Delivery delivery) {
    if (Lane.ofCall(delivery.payload().size()) == Lane.LARGE_CALLS) {
      return large;
    }
    return delivery.purpose() == AppMessage.Purpose.SEND ? sends : fanOuts;
  }

  private static Stream<InboxPage> pagesOf(Memory one, Memory other) {
    return Stream.concat(one.pages.values().stream(), other.pages.values().stream());
  }

  /**
   * Returns the fate of the first copy, or null if this may be the repeat of a forgotten message.
   */
  @Nullable Fate deliver(Delivery delivery, Stamp stamp, @Nullable PeerRef returnTo) {
    Memory memory = memoryOf(delivery);
    Fate fate = memory.fateOf(delivery.id());
    InboxPage page = fate == null ? admit(memory, delivery.id(), stamp, returnTo) : null;
    if (page == null) {
      return fate;
    }
    fate =
        switch (env.host().deliver(delivery)) {
          case QUEUED -> Fate.QUEUED;
          case NO_LISTENER -> Fate.NO_LISTENER;
          case FULL -> Fate.FULL;
        };
    page.set(delivery.id(), fate);
    env.count(fate == Fate.QUEUED ? Count.DELIVERIES : Count.DELIVERIES_REFUSED);
    return fate;
  }

  /**
   * Likewise for a message to a key that is not ours. A repeat gets the first answer, even if the
   * key has moved since.
   */
  @Nullable Fate refuse(Delivery delivery, Stamp stamp, PeerRef returnTo) {
    Memory memory = memoryOf(delivery);
    Fate fate = memory.fateOf(delivery.id());
    if (fate != null) {
      return fate;
    }
    // The release 46989d7 comes back with the same id once the key is ours.
    boolean remembered = stamp.origin() != null;
    return remembered && admit(memory, delivery.id(), stamp, returnTo) == null
        ? null
        : Fate.NOT_OWNER;
  }

  /** Notes a new message as not ours, until its fate is known. */
  private @Nullable InboxPage admit(
      Memory memory, long id, Stamp stamp, @Nullable PeerRef returnTo) {
    if (stamp.origin() != null && !memory.watermarks.admits(stamp.origin(), stamp.sentAt())) {
      return null;
    }
    InboxPage page = memory.pages.get(InboxPage.numberOf(id));
    if (page == null) {
      makeRoom(memory);
      page = new InboxPage(stamp.origin(), returnTo);
      memory.pages.put(InboxPage.numberOf(id), page);
    }
    page.at = env.now();
    page.sentAt = Math.max(page.sentAt, stamp.sentAt());
    page.set(id, Fate.NOT_OWNER);
    return page;
  }

  private void makeRoom(Memory memory) {
    if (memory.pages.size() >= MAX_PAGES) {
      var oldestFirst = memory.pages.entrySet().iterator();
      Map.Entry<Long, InboxPage> oldest = oldestFirst.next();
      memory.forget(oldest.getValue());
      if (oldest.getValue().isAwaited() && awaited.size() < MAX_AWAITED) {
        awaited.put(oldest.getKey(), oldest.getValue());
      }
      oldestFirst.remove();
    }
  }

  /** The application's reply to a query, if it has given one and that is still kept. */
  @Nullable ByteString replyTo(Delivery query) {
    InboxPage page = memoryOf(query).pages.get(InboxPage.numberOf(query.id()));
    return page == null ? null : page.reply;
  }

  /** Whether a sender is still waiting to hear that a listener has taken its message. */
  public boolean owesConfirmation() {
    return Stream.concat(pagesOf(sends, large), awaited.values().stream())
        .anyMatch(page -> page.isAwaited() && env.since(page.at) < TimeLimit.DEFAULT.nanos());
  }

  private static @Nullable InboxPage queuedIn(Map<Long, InboxPage> pages, long id) {
    InboxPage page = pages.get(InboxPage.numberOf(id));
    return page != null && page.fateOf(id) == Fate.QUEUED ? page : null;
  }

  /** Marks a message as taken. Returns its page, or null if it was not waiting for that. */
  @Nullable InboxPage take(long id, @Nullable ByteString reply) {
    InboxPage page = queuedIn(sends.pages, id);
    page = page != null ? page : queuedIn(awaited, id);
    page = page != null ? page : queuedIn(fanOuts.pages, id);
    page = page != null ? page : queuedIn(large.pages, id);
    if (page == null) {
      return null;
    }
    if (reply != null) {
      long room = env.memory().limit() / REPLIES_PART - reply.size();
      if (env.memory().held(Use.REPLIES) > room) {
        forgetRepliesBeyond(room * 7 / 8);
      }
      env.memory().add(Use.REPLIES, reply.size());
    }
    page.set(id, Fate.TAKEN);
    page.reply = reply;
    return page;
  }

  private long replyBytes() {
    return pagesOf(fanOuts, large).mapToLong(InboxPage::replyBytes).sum();
  }

  /** A reply is kept only in case a repair asks for it again, so the oldest can go. */
  private void forgetRepliesBeyond(long limit) {
    long bytes = replyBytes();
    for (var each = pagesOf(fanOuts, large).iterator(); bytes > limit && each.hasNext(); ) {
      InboxPage page = each.next();
      bytes -= page.replyBytes();
      page.reply = null;
    }
    env.memory().set(Use.REPLIES, bytes);
  }

  @Override
  public void housekeep() {
    sends.forgetWhile(page -> env.since(page.at) > REMEMBERED_FOR);
    fanOuts.forgetWhile(page -> env.since(page.at) > REMEMBERED_FOR);
    awaited.values().removeIf(page -> !page.isAwaited() || env.since(page.at) > TimeLimit.LONGEST);
    // One that is forgotten must keep out no earlier one that is still on its way.
    large.forgetWhile(page -> env.since(page.at) > TimeLimit.LONGEST + REMEMBERED_FOR);
    if (env.memory().held(Use.REPLIES) > 0) {
      large.pages.values().stream()
          .filter(page -> env.since(page.at) > REMEMBERED_FOR)
          .forEach(page -> page.reply = null);
      env.memory().set(Use.REPLIES, replyBytes());
    } else {
      env.memory().set(Use.REPLIES, 0);
    }
  }
}

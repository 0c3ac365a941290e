package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Lane;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.link.Receipt;
import dev.diadem.proto.DirectoryMessage;
import dev.diadem.proto.Message;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.BiConsumer;

/**
 * Carries the directory's messages, those to this peer too. What arrives waits for the end of the
 * step, by which time a pause of this process has been noticed.
 */
final class Mailbox {
  private static final int MAX_WAITING = 4 * DirectoryLimits.MAX_CALLS;

  /**
   * Of messages and entries in one step, so that a flood of large answers holds up no heartbeat.
   */
  private static final int MOST_WORK = 8192;

  private record Arrived(PeerRef from, DirectoryMessage message) {}

  private final Env env;
  private final Links links;

  @Capacity(MAX_WAITING)
  private final Deque<Arrived> waiting = new ArrayDeque<>();

  private int work;

  Mailbox(Env env, Links links) {
    this.env = env;
    this.links = links;
  }

  /** It may be refused or lost, but is never sent twice. */
  void send(PeerRef to, DirectoryMessage.Builder message) {
    DirectoryMessage built = message.build();
    work += built.getReply().getEntriesCount();
    if (to.equals(env.self()) && built.hasReply()) {
      // Or a burst of requests would all have their answers waiting at once.
      waiting.addFirst(new Arrived(to, built));
    } else if (to.equals(env.self())) {
      add(to, built);
      env.wakeIn(0);
    } else {
      Lane lane = built.hasReply() ? Lane.ofCall(built.getSerializedSize()) : Lane.SMALL_CALLS;
      links.offerCall(to, lane, Message.newBuilder().setDirectory(built), Receipt.NONE);
    }
  }

  void add(PeerRef from, DirectoryMessage message) {
    if (waiting.size() < MAX_WAITING) {
      waiting.add(new Arrived(from, message));
    } else {
      env.count(Count.OVERFLOWS);
    }
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  void drain(BiConsumer<PeerRef, DirectoryMessage> receiver) {
    for (work = 0; work < MOST_WORK && !waiting.isEmpty(); work++) {
      Arrived next = waiting.remove();
      try {
        receiver.accept(next.from, next.message);
      } catch (BadValue e) {
        env.count(Count.MESSAGES_MALFORMED);
      }
    }
    if (!waiting.isEmpty()) {
      env.wakeIn(Env.MILLISECOND);
    }
  }
}

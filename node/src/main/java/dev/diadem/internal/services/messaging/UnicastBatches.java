package dev.diadem.internal.services.messaging;

import com.google.protobuf.CodedOutputStream;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.proto.Message;
import dev.diadem.proto.UnicastBatch;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Packs leased sends into messages that each fill a datagram. */
final class UnicastBatches {
  /** The most that a batch adds to its topic. */
  private static final int BATCH_OVERHEAD = 38;

  /** More than this waits for no company. */
  private static final int ENOUGH = 2 * Envelope.MAX_BODY_BYTES;

  /** The sends that wait to go to one peer. */
  private static final class Queue {
    final List<Send> sends = new ArrayList<>();
    long nextId;

    /** Of all of them, so that a queue which fills no batch need not be looked at. */
    int bytes;

    Queue(long nextId) {
      this.nextId = nextId;
    }
  }

  private final Env env;
  private final Links links;
  private final Stamps stamps;
  private final Gathering gathering;
  private final Map<Profile, Queue> waiting = new LinkedHashMap<>();

  UnicastBatches(Env env, Links links, Stamps stamps) {
    this.env = env;
    this.links = links;
    this.stamps = stamps;
    this.gathering = new Gathering(env);
  }

  private Queue queueTo(Profile owner) {
    return waiting.computeIfAbsent(owner, unused -> new Queue(stamps.id()));
  }

  /** For a new send that is about to be added. */
  long nextId(Profile owner) {
    return queueTo(owner).nextId++;
  }

  void add(Profile owner, Send send) {
    Queue queue = queueTo(owner);
    queue.sends.add(send);
    queue.bytes += bytes(send);
  }

  /**
   * Sends those that are still open, and reports each that its link has no room for.
   *
   * @param calls how many sends are open in all
   */
  void flush(int calls, Predicate<Send> open, Consumer<Send> refused) {
    if (waiting.isEmpty()) {
      return;
    }
    int count = 0;
    for (Queue queue : waiting.values()) {
      count += queue.sends.size();
    }
    boolean onlyFull = gathering.shouldWait(count, calls);
    for (Profile owner : List.copyOf(waiting.keySet())) {
      Queue queue = queueTo(owner);
      int from = 0;
      while (from < queue.sends.size() && (!onlyFull || queue.bytes > ENOUGH)) {
        int end = endOfBatch(queue.sends, from, owner, open);
        if (end > from) {
          List<Send> batch = List.copyOf(queue.sends.subList(from, end));
          if (!transmit(batch, owner)) {
            batch.forEach(refused);
          }
        }
        do {
          queue.bytes -= bytes(queue.sends.get(from++));
        } while (from < end);
      }
      if (from == queue.sends.size()) {
        waiting.remove(owner);
      } else {
        queue.sends.subList(0, from).clear();
      }
    }
  }

  /** The batch is empty if the first send is no longer to go to this owner. */
  private int endOfBatch(List<Send> sends, int from, Profile owner, Predicate<Send> open) {
    Send first = sends.get(from);
    int room = links.messageRoom(owner.ref()) - BATCH_OVERHEAD - first.topic.length();
    int end = from;
    for (; end < sends.size(); end++) {
      Send next = sends.get(end);
      room -= bytes(next);
      if ((room < 0 && end > from)
          || next.id != first.id + (end - from)
          || next.named != first.named
          || !next.topic.equals(first.topic)
          || !owner.equals(next.target)
          || !open.test(next)) {
        break;
      }
    }
    return end;
  }

  private static int bytes(Send send) {
    return CodedOutputStream.computeBytesSize(1, send.key.bytes())
        + CodedOutputStream.computeBytesSize(1, send.payload);
  }

  private boolean transmit(List<Send> sends, Profile owner) {
    Send first = sends.get(0);
    var stamp = new Stamp(env.self(), stamps.times(sends.size()));
    var batch =
        UnicastBatch.newBuilder()
            .setSentAt(stamp.sentAt())
            .setFirstId(first.id)
            .setTopic(first.topic)
            .setNamed(first.named)
            .setProfileDigest(owner.digest());
    for (int i = 0; i < sends.size(); i++) {
      Send send = sends.get(i);
      send.stamp = stamp.plus(i);
      send.inLink = true;
      batch.addKeys(send.key.bytes()).addPayloads(send.payload);
    }
    return links.offerCall(
        owner.ref(),
        first.lane(),
        Message.newBuilder().setUnicastBatch(batch),
        outcome -> sends.forEach(send -> send.onReceipt(outcome, env.now())));
  }
}

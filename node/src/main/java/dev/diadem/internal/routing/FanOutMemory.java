package dev.diadem.internal.routing;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.CoreMemory;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Holdings;
import dev.diadem.proto.AppMessage;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/** Charges fan-outs to the memory budget, with a share for each caller and topic. */
final class FanOutMemory {
  /** For one caller and topic, however large the budget is. */
  private static final long MAX_BYTES = 16 << 20;

  private static final int MAX_OWN_OF_A_TOPIC = FanOut.MAX_TASKS / 2;

  /** Our own leave some of the table, so that they do not make those of others incomplete. */
  private static final int MAX_BEFORE_OWN = FanOut.MAX_TASKS * 3 / 4;

  /** What a task holds besides its payload and contributions. */
  private static final int TASK_BYTES = 2048;

  private final CoreMemory memory;
  private final Holdings holdings;

  FanOutMemory(CoreMemory memory) {
    this.memory = memory;
    this.holdings = new Holdings(memory, CoreMemory.Use.FAN_OUTS);
  }

  private static long holder(AppMessage message) {
    return holder(message.getSender(), message.getPurpose(), message.getTopic());
  }

  /** Batches are counted by themselves. */
  static long holder(ByteString sender, AppMessage.Purpose purpose, String topic) {
    int batch = purpose == AppMessage.Purpose.BROADCAST_BATCH ? 1 : 0;
    return Holdings.holder(2L * sender.hashCode() + batch, topic);
  }

  int tasksOf(long holder) {
    return holdings.of(holder).calls();
  }

  private static long bytes(AppMessage message) {
    return TASK_BYTES + (long) message.getPayload().size();
  }

  private static long bytes(Collection<ByteString> contributions) {
    long sum = 0;
    for (ByteString contribution : contributions) {
      sum += contribution.size();
    }
    return sum;
  }

  boolean admitsOwn(long holder, int payloadBytes, int tasks) {
    Holdings.Holding held = holdings.of(holder);
    return tasks < MAX_BEFORE_OWN
        && held.calls() < MAX_OWN_OF_A_TOPIC
        && held.bytes() < MAX_BYTES
        && memory.admits(held.bytes(), TASK_BYTES + (long) payloadBytes);
  }

  boolean admits(AppMessage message, int tasks) {
    return admitsAsCount(message, tasks)
        || (tasks < FanOut.MAX_TASKS
            && memory.admits(holdings.of(holder(message)).bytes(), bytes(message)));
  }

  /** Counts are small and few, so they are taken however little memory is free. */
  boolean admitsAsCount(AppMessage message, int tasks) {
    return Delivery.isCount(message)
        && message.getPayload().size() < TASK_BYTES
        && tasks < FanOut.MAX_TASKS + FanOut.MAX_COUNTS
        && tasksOf(holder(message)) < FanOut.MAX_COUNTS / 4;
  }

  void hold(FanOutTask task) {
    holdings.add(holder(task.message), bytes(task.message) + bytes(task.contributions()));
  }

  void release(FanOutTask task) {
    holdings.remove(holder(task.message), bytes(task.message) + bytes(task.contributions()));
  }

  /** Adds a part to a task. Contributions that find no room are left out, and it is incomplete. */
  void gather(FanOutTask task, FanOutResult part, Collection<Integer> fingerprints) {
    long more = bytes(part.contributions().values());
    if (more == 0) {
      task.add(part, fingerprints);
    } else if (memory.admitsMore(holdings.of(holder(task.message)).bytes(), more)) {
      release(task);
      task.add(part, fingerprints);
      hold(task);
    } else {
      task.add(part.withoutContributions(), List.of());
    }
  }

  void recount(Stream<FanOutTask> tasks) {
    holdings.clear();
    tasks.forEach(this::hold);
  }
}

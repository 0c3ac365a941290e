package dev.diadem.internal.kernel;

import dev.diadem.internal.identity.Digests;
import java.util.HashMap;
import java.util.Map;

/**
 * What the calls in one table hold, for each peer and topic. Calls that wait for one slow reader
 * thus use up only their own share. The table's owner counts them afresh once a second.
 */
public final class Holdings {
  /** What the calls of one holder add up to. */
  public record Holding(int calls, long bytes) {
    private static final Holding NOTHING = new Holding(0, 0);

    private Holding plus(Holding other) {
      return new Holding(calls + other.calls, bytes + other.bytes);
    }
  }

  private final CoreMemory memory;

  @NotState(NotState.Reason.CONFIGURATION)
  private final CoreMemory.Use use;

  private final Map<Long, Holding> byHolder = new HashMap<>();

  public Holdings(CoreMemory memory, CoreMemory.Use use) {
    this.memory = memory;
    this.use = use;
  }

  public static long holder(long peer, String topic) {
    return Digests.mix(peer, topic.hashCode());
  }

  public Holding of(long holder) {
    return byHolder.getOrDefault(holder, Holding.NOTHING);
  }

  public void add(long holder, long bytes) {
    byHolder.merge(holder, new Holding(1, bytes), Holding::plus);
    memory.add(use, bytes);
  }

  public void remove(long holder, long bytes) {
    byHolder.computeIfPresent(
        holder, (same, held) -> held.calls <= 1 ? null : held.plus(new Holding(-1, -bytes)));
    memory.add(use, -bytes);
  }

  public void clear() {
    byHolder.clear();
    memory.set(use, 0);
  }
}

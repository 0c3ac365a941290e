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
  public static final class Holding {
    private static final Holding NOTHING = new Holding();

    private int calls;
    private long bytes;

    public int calls() {
      return calls;
    }

    public long bytes() {
      return bytes;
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
    Holding held = byHolder.computeIfAbsent(holder, unused -> new Holding());
    held.calls++;
    held.bytes += bytes;
    memory.add(use, bytes);
  }

  public void remove(long holder, long bytes) {
    Holding held = byHolder.get(holder);
    if (held != null && held.calls > 1) {
      held.calls--;
      held.bytes -= bytes;
    } else {
      byHolder.remove(holder);
    }
    memory.add(use, -bytes);
  }

  public void clear() {
    byHolder.clear();
    memory.set(use, 0);
  }
}

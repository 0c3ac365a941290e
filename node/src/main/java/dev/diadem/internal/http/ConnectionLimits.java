package dev.diadem.internal.http;

import dev.diadem.internal.memory.HeapBudget;
import dev.diadem.internal.memory.Share;
import io.netty.channel.Channel;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What all HTTP connections of one server share. For its one thread. */
final class ConnectionLimits {
  static final int MAX_CONNECTIONS = 256;

  /** Of request bodies, however large the memory budget is. */
  static final int MAX_BUFFERED_BYTES = 24 << 20;

  private final Set<Channel> all = new HashSet<>();

  /** Those that we are waiting for, longest first. */
  private final Set<Channel> waiting = new LinkedHashSet<>();

  private final Share bodies;
  private final Share answers;

  ConnectionLimits(HeapBudget budget) {
    this.bodies = new Share(budget);
    this.answers = new Share(budget);
  }

  /** The answers that their clients have yet to read. */
  Share answers() {
    return answers;
  }

  /** Makes room if need be. Returns the connection that must go, which may be the new one. */
  @Nullable Channel opened(Channel channel) {
    all.add(channel);
    waiting.add(channel);
    // Refusing the newest instead would let stalled clients lock out a health check.
    Channel victim = all.size() > MAX_CONNECTIONS ? waiting.iterator().next() : null;
    if (victim != null) {
      closed(victim);
    }
    return victim;
  }

  void closed(Channel channel) {
    all.remove(channel);
    waiting.remove(channel);
  }

  void serving(Channel channel) {
    waiting.remove(channel);
  }

  void waitingFor(Channel channel) {
    waiting.remove(channel);
    if (all.contains(channel)) {
      waiting.add(channel);
    }
  }

  boolean reserve(long bytes) {
    return bodies.held() + bytes <= MAX_BUFFERED_BYTES && bodies.tryTake(bytes);
  }

  void release(long bytes) {
    bodies.release(bytes);
  }
}

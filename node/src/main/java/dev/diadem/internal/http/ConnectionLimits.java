package dev.diadem.internal.http;

import io.netty.channel.Channel;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What all HTTP connections of one server share. For its one thread. */
final class ConnectionLimits {
  static final int MAX_CONNECTIONS = 256;
  static final int MAX_BUFFERED_BYTES = 24 << 20;

  private final Set<Channel> all = new HashSet<>();

  /** Those that we are waiting for, longest first. */
  private final Set<Channel> waiting = new LinkedHashSet<>();

  private long buffered;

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
    boolean fits = bytes == 0 || buffered + bytes <= MAX_BUFFERED_BYTES;
    buffered += fits ? bytes : 0;
    return fits;
  }

  void release(long bytes) {
    buffered -= bytes;
  }
}

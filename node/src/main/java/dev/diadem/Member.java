package dev.diadem;

import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/**
 * A peer as the member list shows it.
 *
 * @param name unique in the cluster; names sort as unsigned UTF-8 bytes
 * @param address its UDP address as {@code HOST:PORT}, which works as a seed
 * @param httpPort the port of its HTTP API, or 0 if it serves none
 * @param status whether it is still a member
 * @param tags what it says about itself
 */
public record Member(
    String name, String address, int httpPort, Status status, Map<String, String> tags) {
  /** Copies the tags. */
  public Member {
    tags = Collections.unmodifiableMap(new TreeMap<>(tags));
  }

  /** Whether a peer is a member, and if not, why. */
  public enum Status {
    /** It is a member. */
    ALIVE,
    /** It left by choice. */
    LEFT,
    /** It stopped answering. */
    FAILED
  }
}

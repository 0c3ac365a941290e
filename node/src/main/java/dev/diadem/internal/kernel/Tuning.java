package dev.diadem.internal.kernel;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Text;
import java.time.Duration;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The choices that shape the protocol.
 *
 * @param linkCapacity the most packets that a channel holds, as SDL and S²ARQ assume it
 * @param failureTimeout how long after it was last heard a peer is declared failed
 */
public record Tuning(
    TopologyKind topology, LinkKind link, int linkCapacity, Duration failureTimeout) {
  public static final Tuning DEFAULTS =
      new Tuning(TopologyKind.SKIP_PLUS, LinkKind.WINDOW, 4, ofMillis(3500));

  /** The values of {@code --topology}. */
  public enum TopologyKind {
    SKIP_PLUS
  }

  /** The values of {@code --link}. */
  public enum LinkKind {
    WINDOW,
    SDL,
    S2ARQ
  }

  public Tuning {
    if (linkCapacity < 1 || linkCapacity > 32) {
      throw new BadValue("the link capacity is 1 to 32 packets, not " + linkCapacity);
    }
    // Anything shorter leaves too few probes to tell loss from death.
    if (failureTimeout.compareTo(ofMillis(500)) < 0 || failureTimeout.compareTo(ofHours(1)) > 0) {
      throw new BadValue("the failure timeout must be between 500ms and 1h");
    }
  }

  public Tuning withTopology(TopologyKind value) {
    return new Tuning(value, link, linkCapacity, failureTimeout);
  }

  public Tuning withLink(LinkKind value) {
    return new Tuning(topology, value, linkCapacity, failureTimeout);
  }

  public Tuning withLinkCapacity(int value) {
    return new Tuning(topology, link, value, failureTimeout);
  }

  public Tuning withFailureTimeout(Duration value) {
    return new Tuning(topology, link, linkCapacity, value);
  }

  /** The choices that all peers of a cluster must share, by flag name, without the defaults. */
  public SortedMap<String, String> shared() {
    var shared = new TreeMap<String, String>();
    if (topology != DEFAULTS.topology) {
      shared.put("topology", Text.word(topology));
    }
    if (link != DEFAULTS.link) {
      shared.put("link", Text.word(link));
      shared.put("link-capacity", Integer.toString(linkCapacity));
    }
    return shared;
  }
}

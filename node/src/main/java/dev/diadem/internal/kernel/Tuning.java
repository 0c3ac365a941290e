package dev.diadem.internal.kernel;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import dev.diadem.DeparturePolicy;
import dev.diadem.LinkType;
import dev.diadem.TopologyType;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Durations;
import dev.diadem.internal.identity.Text;
import java.time.Duration;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The choices that shape the protocol.
 *
 * @param linkCapacity the most packets that a channel holds, as SDL and S²ARQ assume it
 * @param failureTimeout how long after it was last heard a peer is declared failed
 * @param leaveTimeout how long after it was asked to leave a peer exits, whatever its oracle says
 * @param maxDatagram the most bytes of UDP payload that this peer sends
 * @param minMembers a part of a cluster with fewer members names no leader
 */
public record Tuning(
    TopologyType topology,
    LinkType link,
    int linkCapacity,
    Duration failureTimeout,
    DeparturePolicy departure,
    Duration leaveTimeout,
    boolean localView,
    int priority,
    int maxDatagram,
    int minMembers) {
  /** What is left for UDP of the 576 bytes that every IPv4 host must accept. */
  public static final int SMALLEST_DATAGRAM = 548;

  public static final int LARGEST_DATAGRAM = 1200;

  public static final Tuning DEFAULTS = new Draft().build();

  /** The same choices while they are being made. It starts with the defaults. */
  public static final class Draft {
    public TopologyType topology = TopologyType.SKIP_PLUS;
    public LinkType link = LinkType.WINDOW;
    public int linkCapacity = 4;

    /** A pause of two seconds, just before a heartbeat is due, must still leave time to answer. */
    public Duration failureTimeout = ofMillis(3500);

    public DeparturePolicy departure = DeparturePolicy.SINGLE;

    /** Below the ten seconds after which Docker kills a container that it has asked to stop. */
    public Duration leaveTimeout = ofSeconds(8);

    public boolean localView;
    public int priority;
    public int maxDatagram = LARGEST_DATAGRAM;
    public int minMembers = 1;

    Tuning build() {
      return new Tuning(
          topology,
          link,
          linkCapacity,
          failureTimeout,
          departure,
          leaveTimeout,
          localView,
          priority,
          maxDatagram,
          minMembers);
    }
  }

  public Tuning {
    Stream.of(topology, link, departure).forEach(Objects::requireNonNull);
    if (linkCapacity < 1 || linkCapacity > 32) {
      throw new BadValue("the link capacity is 1 to 32 packets, not " + linkCapacity);
    }
    if (maxDatagram < SMALLEST_DATAGRAM || maxDatagram > LARGEST_DATAGRAM) {
      throw new BadValue("the largest datagram is 548 to 1200 bytes, not " + maxDatagram);
    }
    if (minMembers < 1 || minMembers > 65_536) {
      throw new BadValue("a leader needs 1 to 65536 members, not " + minMembers);
    }
    // Anything shorter leaves too few probes to tell loss from death.
    checkTimeout("failure", failureTimeout, ofMillis(500));
    checkTimeout("leave", leaveTimeout, ofMillis(100));
  }

  private static void checkTimeout(String what, Duration value, Duration least) {
    if (value.compareTo(least) < 0 || value.compareTo(ofHours(1)) > 0) {
      throw new BadValue(
          "the " + what + " timeout must be between " + Durations.format(least) + " and 1h");
    }
  }

  public Tuning with(Consumer<Draft> change) {
    var draft = new Draft();
    draft.topology = topology;
    draft.link = link;
    draft.linkCapacity = linkCapacity;
    draft.failureTimeout = failureTimeout;
    draft.departure = departure;
    draft.leaveTimeout = leaveTimeout;
    draft.localView = localView;
    draft.priority = priority;
    draft.maxDatagram = maxDatagram;
    draft.minMembers = minMembers;
    change.accept(draft);
    return draft.build();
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
    if (localView) {
      // A peer copies its member list from its neighbours, so they must have one.
      shared.put("view", "local");
    }
    return shared;
  }
}

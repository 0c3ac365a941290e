package dev.diadem.internal.kernel;

/**
 * What one core holds of its host's {@link MemoryBudget}. Each layer keeps its figure current, and
 * counts it afresh once a second.
 */
public final class CoreMemory implements MemoryBudget {
  /** What the memory is held for. */
  public enum Use {
    /** Messages that wait in links or are in flight. */
    LINK_QUEUES,

    /** Parts of messages that have arrived. */
    REASSEMBLY,
    SENDS,
    /** Broadcasts that wait for a fan-out. */
    BROADCASTS,
    FAN_OUTS,
    REPLIES,
    /** The directory entries that this peer has published. */
    OWN_ENTRIES,
    /** Those that it holds for publishers. */
    HELD_ENTRIES,
    /** Messages that wait for a tick of the message schedule. */
    BATCHES
  }

  private static final class Figure {
    long bytes;
  }

  @NotState(NotState.Reason.CONFIGURATION)
  private final Host host;

  private final Figure linkQueues = new Figure();
  private final Figure reassembly = new Figure();
  private final Figure sends = new Figure();
  private final Figure broadcasts = new Figure();
  private final Figure fanOuts = new Figure();
  private final Figure replies = new Figure();
  private final Figure ownEntries = new Figure();
  private final Figure heldEntries = new Figure();
  private final Figure batches = new Figure();

  CoreMemory(Host host) {
    this.host = host;
  }

  public long limit() {
    return host.memoryLimit();
  }

  /**
   * A figure beyond the whole heap counts as nothing, so that it refuses no work before a recount.
   */
  private long believed(Figure figure) {
    return figure.bytes < 0 || figure.bytes / 4 > limit() ? 0 : figure.bytes;
  }

  private Figure figure(Use use) {
    return switch (use) {
      case LINK_QUEUES -> linkQueues;
      case REASSEMBLY -> reassembly;
      case SENDS -> sends;
      case BROADCASTS -> broadcasts;
      case FAN_OUTS -> fanOuts;
      case REPLIES -> replies;
      case OWN_ENTRIES -> ownEntries;
      case HELD_ENTRIES -> heldEntries;
      case BATCHES -> batches;
    };
  }

  public long held(Use use) {
    return believed(figure(use));
  }

  public long held() {
    return believed(linkQueues)
        + believed(reassembly)
        + believed(sends)
        + believed(broadcasts)
        + believed(fanOuts)
        + believed(replies)
        + believed(ownEntries)
        + believed(heldEntries)
        + believed(batches);
  }

  /** A negative number gives memory back. */
  public void add(Use use, long bytes) {
    figure(use).bytes += bytes;
  }

  public void set(Use use, long bytes) {
    figure(use).bytes = bytes;
  }

  @Override
  public long free() {
    return limit() - host.memoryHeldElsewhere() - held();
  }
}

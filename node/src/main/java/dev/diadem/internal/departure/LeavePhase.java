package dev.diadem.internal.departure;

/** The phases of this peer's own leave, in order. {@code Leave.next} has every transition. */
public enum LeavePhase {
  /** Nobody has asked it to leave. */
  STAYING,
  /** It hands its key range to the peer on its left, and is still a full member of the overlay. */
  RELEASING_RANGE,
  /** Its datagrams are marked as a leaver's. It passes its edges on, and then asks the oracle. */
  SHEDDING_EDGES,
  /** The oracle has agreed. It takes no more references, and gives up those that it had kept. */
  DROPPING_LAST_EDGES,
  /**
   * It tells the bootstrap services that it is going, so that later leavers need not wait for it.
   */
  RELEASING_LEASES;

  public boolean hasReached(LeavePhase other) {
    return compareTo(other) >= 0;
  }
}

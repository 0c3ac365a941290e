package dev.diadem.internal.kernel;

/** How far this peer's own leave has got, as the layers below {@code departure} need to know it. */
public interface LeaveStatus {
  /** For a process that is no member, and so never leaves. */
  LeaveStatus STAYING = new LeaveStatus() {};

  /** Whether it has been asked to leave. As in the papers, the protocol cannot change that. */
  default boolean leaving() {
    return false;
  }

  /** Whether it has also given up its key range and told others, and so only sheds its edges. */
  default boolean announced() {
    return false;
  }
}

package dev.diadem.internal.identity;

/** The limit on what an application sends, which the public API and the wire both enforce. */
public final class Payloads {
  public static final int MAX_BYTES = 1 << 20;

  private Payloads() {}

  public static void check(long bytes) {
    if (bytes > MAX_BYTES) {
      throw new BadValue("a payload has at most 1 MiB (" + MAX_BYTES + " bytes), not " + bytes);
    }
  }
}

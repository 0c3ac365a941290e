package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.kernel.Env;

/** The limits that users are told of. */
public final class DirectoryLimits {
  public static final int MAX_VALUE_BYTES = 4096;
  public static final int MAX_OWN_ENTRIES = 65_536;
  public static final int MAX_PUBLISHERS = 1024;
  public static final int MAX_ANSWER_BYTES = 1 << 20;
  public static final int MAX_WATCHES = 1024;
  public static final int MAX_CALLS = 8192;

  /** How long a call may take. */
  public static final long TIMEOUT = 10 * Env.SECOND;

  private DirectoryLimits() {}

  public static void checkValue(int bytes) {
    if (bytes > MAX_VALUE_BYTES) {
      throw new BadValue(
          "a directory value has at most " + MAX_VALUE_BYTES + " bytes, not " + bytes);
    }
  }
}

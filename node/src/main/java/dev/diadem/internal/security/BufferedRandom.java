package dev.diadem.internal.security;

import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.random.RandomGenerator;

/**
 * Unpredictable numbers for one thread. It draws many at once, since each draw from the JDK takes a
 * lock that the whole process shares, and every call needs a number.
 */
public final class BufferedRandom implements RandomGenerator {
  private final SecureRandom source = new SecureRandom();
  private final ByteBuffer drawn = ByteBuffer.allocate(1024).position(1024);

  @Override
  public long nextLong() {
    if (!drawn.hasRemaining()) {
      source.nextBytes(drawn.clear().array());
    }
    return drawn.getLong();
  }
}

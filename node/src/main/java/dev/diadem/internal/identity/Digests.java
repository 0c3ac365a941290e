package dev.diadem.internal.identity;

import com.google.protobuf.ByteString;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.zip.CRC32C;

/** The hash functions that peers compare results of. They are part of the wire format. */
public final class Digests {
  private Digests() {}

  /** The first 8 bytes of SHA-256, big-endian. */
  public static long sha256(byte[] bytes) {
    try {
      return ByteBuffer.wrap(MessageDigest.getInstance("SHA-256").digest(bytes)).getLong();
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }

  /** Combines two values, with the finalizer of SplitMix64. Not for secrets that must last. */
  public static long mix(long a, long b) {
    long z = (a ^ (a >>> 29)) * 0x9e3779b97f4a7c15L + b + 0x632be59bd9b4e019L;
    z = (z ^ (z >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }

  public static int crc(ByteString bytes) {
    var crc = new CRC32C();
    crc.update(bytes.toByteArray());
    return (int) crc.getValue();
  }
}

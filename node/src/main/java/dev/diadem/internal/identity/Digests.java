package dev.diadem.internal.identity;

import com.google.protobuf.ByteOutput;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import java.io.IOException;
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
    var sink = new CrcSink();
    try {
      UnsafeByteOperations.unsafeWriteTo(bytes, sink);
    } catch (IOException e) {
      throw new IllegalStateException("a checksum writes nothing", e);
    }
    return (int) sink.crc.getValue();
  }

  /** Reads a string's own arrays, which every other way to its bytes would copy. */
  private static final class CrcSink extends ByteOutput {
    final CRC32C crc = new CRC32C();

    @Override
    public void write(byte value) {
      crc.update(value);
    }

    @Override
    public void write(byte[] value, int offset, int length) {
      crc.update(value, offset, length);
    }

    @Override
    public void write(ByteBuffer value) {
      crc.update(value);
    }

    @Override
    public void writeLazy(byte[] value, int offset, int length) {
      write(value, offset, length);
    }

    @Override
    public void writeLazy(ByteBuffer value) {
      write(value);
    }
  }
}

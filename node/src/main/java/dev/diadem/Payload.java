package dev.diadem;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.internal.identity.Payloads;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The immutable content of a message, a query or a reply: at most 1 MiB. */
public final class Payload {
  /** The largest size, in bytes. */
  public static final int MAX_BYTES = Payloads.MAX_BYTES;

  /** No content. */
  public static final Payload EMPTY = of(new byte[0]);

  private final byte[] bytes;

  private Payload(byte[] bytes) {
    this.bytes = bytes;
  }

  /**
   * Copies these bytes.
   *
   * @throws IllegalArgumentException if there are too many
   */
  public static Payload of(byte[] bytes) {
    Payloads.check(bytes.length);
    return new Payload(bytes.clone());
  }

  /**
   * Encodes this text as UTF-8.
   *
   * @throws IllegalArgumentException if it is too long
   */
  public static Payload of(String text) {
    return of(text.getBytes(UTF_8));
  }

  /** A copy of the content. */
  public byte[] bytes() {
    return bytes.clone();
  }

  /** A read-only view of the content, which copies nothing. */
  public ByteBuffer asByteBuffer() {
    return ByteBuffer.wrap(bytes).asReadOnlyBuffer();
  }

  /** The content read as UTF-8. */
  public String text() {
    return new String(bytes, UTF_8);
  }

  /** The number of bytes. */
  public int size() {
    return bytes.length;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Payload that && Arrays.equals(bytes, that.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  @Override
  public String toString() {
    return "Payload[" + bytes.length + " bytes]";
  }
}

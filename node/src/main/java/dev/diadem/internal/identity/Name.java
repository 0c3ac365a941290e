package dev.diadem.internal.identity;

import com.google.protobuf.ByteString;

/** A peer's name, which fixes its place in the order and its skip-graph bits. */
public final class Name extends Key {
  public static final int MAX_NAME_BYTES = 128;

  private final long bits;

  private Name(byte[] bytes) {
    super(bytes);
    this.bits = Digests.sha256(bytes);
  }

  public static Name of(String text) {
    return of(ByteString.copyFromUtf8(wellFormed("name", text)));
  }

  public static Name of(ByteString bytes) {
    if (bytes.isEmpty() || bytes.size() > MAX_NAME_BYTES) {
      throw new BadValue("a name has 1 to " + MAX_NAME_BYTES + " bytes, not " + bytes.size());
    }
    if (!bytes.isValidUtf8() || Text.hasControl(bytes.toStringUtf8())) {
      throw new BadValue("a name is UTF-8 without control characters");
    }
    return new Name(bytes.toByteArray());
  }

  /** The first 8 bytes of the name's SHA-256. Level 1 splits on the most significant bit. */
  public long bits() {
    return bits;
  }

  /** The first key after this name. */
  public Key next() {
    return Key.of(bytes().concat(ByteString.copyFrom(new byte[1])));
  }
}

package dev.diadem.internal.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.internal.identity.BadValue;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;

/**
 * Reads a small text file as people save it: in UTF-8 or UTF-16, with any mark and any line ends.
 */
public final class TextFile {
  static final String SAVE_AS_TEXT = "save the file as UTF-8";

  private static final int MAX_BYTES = 1 << 20;

  private TextFile() {}

  /** The text, with {@code \n} between lines. No error quotes it, since it may be a secret. */
  public static String read(Path file) {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      // It may be the secret itself, given in place of its file.
      boolean secret = file.toString().matches("[A-Za-z0-9+/]{36,43}=|[^/.]{16,}");
      throw new BadValue(
          secret
              ? "no such file; give the path of a file, and not its content"
              : file + " does not exist");
    } catch (AccessDeniedException e) {
      throw new BadValue(file + " may not be read by this user" + whyClosed(file));
    } catch (IOException e) {
      throw new BadValue("cannot read " + file + ": " + e.getMessage());
    }
    if (bytes.length > MAX_BYTES) {
      throw new BadValue(file + " is larger than 1 MiB");
    }
    var text = CharBuffer.allocate(bytes.length);
    boolean broken =
        charsetOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes), text, true).isError();
    String plain = text.flip().toString().replaceFirst("^\ufeff+", "").replaceAll("\r\n?", "\n");
    if (broken || plain.indexOf(0) >= 0) {
      long line = 1 + plain.chars().takeWhile(c -> c != 0).filter(c -> c == '\n').count();
      throw new BadValue(
          file + ", line " + line + ": this is not UTF-8 or UTF-16 text; " + SAVE_AS_TEXT);
    }
    return plain;
  }

  private static String whyClosed(Path file) {
    try {
      PosixFileAttributes attributes = Files.readAttributes(file, PosixFileAttributes.class);
      return ": it belongs to %s, with the mode %s; run as that user, or give the file to this one%s"
          .formatted(
              attributes.owner().getName(),
              PosixFilePermissions.toString(attributes.permissions()),
              ownId());
    } catch (AccessDeniedException e) {
      return ": a folder above it is closed" + ownId();
    } catch (IOException | UnsupportedOperationException e) {
      return "";
    }
  }

  /** In a container, the user often has a number and no name. */
  private static String ownId() {
    try {
      return " (uid " + Files.getAttribute(Path.of("/proc/self"), "unix:uid") + ")";
    } catch (IOException | UnsupportedOperationException notLinux) {
      return "";
    }
  }

  /** By the byte-order mark, or else by the zero bytes that UTF-16 gives to ASCII. */
  private static Charset charsetOf(byte[] bytes) {
    int start = bytes.length < 2 ? 0x2020 : Short.toUnsignedInt(ByteBuffer.wrap(bytes).getShort());
    if (start == 0xfffe || (start & 0xff) == 0) {
      return StandardCharsets.UTF_16LE;
    }
    return start == 0xfeff || start >> 8 == 0 ? StandardCharsets.UTF_16BE : UTF_8;
  }

  /** Without the blanks around it, including those that word processors and web pages add. */
  static String trimmed(String line) {
    return line.replaceAll("[\u00a0\u200b\ufeff]", " ").strip();
  }
}

package dev.diadem.internal.security;

import dev.diadem.internal.identity.BadValue;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * The text of a PEM file, which may hold certificates, a key and anything else. No error quotes it.
 */
public record Pem(Path file, String text) {
  private static final Pattern BLOCK =
      Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----([^-]*+(?:-[^-]++){0,8})-----END \\1-----");

  private static final int DER_INTEGER = 0x02;
  private static final int DER_OCTETS = 0x04;
  private static final int DER_SEQUENCE = 0x30;

  public static Pem read(Path file) {
    try {
      return new Pem(file, TextFile.read(file));
    } catch (BadValue e) {
      throw new BadValue(
          String.valueOf(e.getMessage())
              .replace(TextFile.SAVE_AS_TEXT, "if it is DER, convert it to PEM"));
    }
  }

  private List<MatchResult> blocks(String labelEnd) {
    return BLOCK
        .matcher(text)
        .results()
        .filter(block -> block.group(1).endsWith(labelEnd))
        .toList();
  }

  private static byte[] content(MatchResult block) {
    return Base64.getMimeDecoder().decode(block.group(2));
  }

  /** At least one, in the order of the file. */
  public List<X509Certificate> certificates() {
    List<MatchResult> blocks = blocks("CERTIFICATE");
    if (blocks.isEmpty() || blocks.size() < text.split("CERTIFICATE-----", -1).length / 2) {
      throw new BadValue(file + " holds no certificate in PEM form, or one that is cut off");
    }
    var all = new ArrayList<X509Certificate>();
    try {
      var factory = CertificateFactory.getInstance("X.509");
      for (MatchResult block : blocks) {
        all.add(
            (X509Certificate)
                factory.generateCertificate(new ByteArrayInputStream(content(block))));
      }
    } catch (CertificateException | IllegalArgumentException e) {
      throw new BadValue("certificate " + (all.size() + 1) + " in " + file + " is damaged");
    }
    return all;
  }

  /** The first key, in PKCS #8, PKCS #1 or SEC 1, read as one of the same kind as a public key. */
  PrivateKey privateKey(PublicKey kind) throws GeneralSecurityException {
    List<MatchResult> blocks = blocks("PRIVATE KEY");
    if (blocks.isEmpty()) {
      throw new BadValue(file + " holds no private key in PEM form");
    }
    MatchResult block = blocks.get(0);
    if (block.group(1).contains("ENCRYPTED") || block.group(2).contains(",ENCRYPTED")) {
      throw new BadValue("the key in " + file + " has a password; remove it with 'openssl pkey'");
    }
    try {
      byte[] key = content(block);
      return KeyFactory.getInstance(kind.getAlgorithm())
          .generatePrivate(
              new PKCS8EncodedKeySpec(
                  block.group(1).equals("PRIVATE KEY") ? key : pkcs8(algorithmOf(kind), key)));
    } catch (IllegalArgumentException e) {
      throw new BadValue("the key in " + file + " is damaged");
    }
  }

  /** The JDK reads only PKCS #8, which is an older form with its algorithm in front (RFC 5208). */
  private static byte[] pkcs8(byte[] algorithm, byte[] key) {
    var parts = new ByteArrayOutputStream();
    parts.writeBytes(new byte[] {DER_INTEGER, 1, 0});
    parts.writeBytes(algorithm);
    parts.writeBytes(der(DER_OCTETS, key));
    return der(DER_SEQUENCE, parts.toByteArray());
  }

  /** It is the first element of a public key's encoding. */
  private static byte[] algorithmOf(PublicKey key) {
    byte[] encoded = key.getEncoded();
    int start = 2 + (encoded[1] < 0 ? encoded[1] & 0x7f : 0);
    return Arrays.copyOfRange(encoded, start, start + 2 + encoded[start + 1]);
  }

  private static byte[] der(int tag, byte[] content) {
    var out = new ByteArrayOutputStream();
    out.write(tag);
    if (content.length > 0xff) {
      out.write(0x82);
      out.write(content.length >> 8);
    } else if (content.length > 0x7f) {
      out.write(0x81);
    }
    out.write(content.length);
    out.writeBytes(content);
    return out.toByteArray();
  }

  @Override
  public String toString() {
    return file.toString();
  }
}

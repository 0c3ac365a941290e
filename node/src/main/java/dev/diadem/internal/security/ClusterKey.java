package dev.diadem.internal.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.internal.identity.BadValue;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** A shared secret of 256 bits. Only {@link #encoded} ever shows it. */
public final class ClusterKey {
  private static final int BYTES = 32;

  private final byte[] secret;

  private ClusterKey(byte[] secret) {
    this.secret = secret;
  }

  public static ClusterKey generate() {
    var secret = new byte[BYTES];
    new SecureRandom().nextBytes(secret);
    return new ClusterKey(secret);
  }

  public static ClusterKey parse(String text) {
    if (!text.strip().matches("[A-Za-z0-9+/]{43}=?")) {
      throw new BadValue("a key is 32 bytes in base64, as 'diadem keygen' prints it");
    }
    return new ClusterKey(Base64.getDecoder().decode(text.strip()));
  }

  public String encoded() {
    return Base64.getEncoder().encodeToString(secret);
  }

  /** Names the key without revealing it. */
  public String fingerprint() {
    return HexFormat.of().formatHex(derive("fingerprint".getBytes(UTF_8)), 0, 4);
  }

  /** HMAC-SHA-256 of a context, which gives an independent key for each. */
  byte[] derive(byte[] context) {
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(secret, "HmacSHA256"));
      return mac.doFinal(context);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has HMAC-SHA-256", e);
    }
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ClusterKey that && MessageDigest.isEqual(secret, that.secret);
  }

  @Override
  public int hashCode() {
    return fingerprint().hashCode();
  }

  @Override
  public String toString() {
    return "key " + fingerprint();
  }
}

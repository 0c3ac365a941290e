package dev.diadem.internal.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.wire.Envelope;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.Provider;
import java.security.SecureRandom;
import java.security.Security;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * AES-256-GCM under a session key. After the header come a session's random salt (12 bytes), a
 * counter (6), the ciphertext and its tag (16). The session key is derived from the cluster key,
 * the cluster name and the salt, and the counter is the nonce. A session lives only in the memory
 * of one process, so no nonce can repeat under a key, whatever restarts. For one thread.
 */
public final class Encryption implements Envelope.Protection {
  /** The provider that is used if the process has installed one of this name. */
  public static final String PREFERRED_PROVIDER = "DiademNative";

  public static final String CIPHER = "AES/GCM/NoPadding";

  private static final int SALT_BYTES = 12;
  private static final int COUNTER_BYTES = 6;
  private static final int TAG_BYTES = 16;
  private static final int CLEAR_BYTES = Envelope.HEADER_BYTES + SALT_BYTES + COUNTER_BYTES;
  private static final int MAX_SESSIONS = 8192;

  /** Far inside GCM's limits, and it bounds how long a receiver's window for us is trusted. */
  private static final long SESSION_DATAGRAMS = 1L << 24;

  private static final long SESSION_LIFETIME = 600 * Env.SECOND;

  private record Session(
      ClusterKey key, ByteString salt, SecretKeySpec secret, ReplayWindow window) {}

  private final byte[] cluster;
  private final Supplier<List<ClusterKey>> keys;
  private final SecureRandom random = new SecureRandom();
  private final Cipher encryptor = cipher();
  private final Cipher decryptor = cipher();

  /** Only of senders that have proved a key, least recently heard first. */
  private final Map<ByteString, Session> sessions = new LinkedHashMap<>(16, 0.75f, true);

  private @Nullable Session own;
  private long counter;
  private long began;

  /** The first key encrypts, and all decrypt. They may change at any time. */
  public Encryption(String cluster, Supplier<List<ClusterKey>> keys) {
    this.cluster = cluster.getBytes(UTF_8);
    this.keys = keys;
  }

  private static Cipher cipher() {
    try {
      Provider preferred = Security.getProvider(PREFERRED_PROVIDER);
      return preferred == null ? Cipher.getInstance(CIPHER) : Cipher.getInstance(CIPHER, preferred);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has AES-GCM", e);
    }
  }

  private Session session(ClusterKey key, ByteString salt) {
    byte[] context =
        ByteBuffer.allocate(SALT_BYTES + cluster.length)
            .put(salt.toByteArray())
            .put(cluster)
            .array();
    return new Session(
        key, salt, new SecretKeySpec(key.derive(context), "AES"), new ReplayWindow());
  }

  @Override
  public int kind() {
    return ENCRYPTED;
  }

  @Override
  public int overhead() {
    return Envelope.MAX_DATAGRAM_BYTES - Envelope.MAX_BODY_BYTES - Envelope.HEADER_BYTES;
  }

  @Override
  public byte[] seal(byte[] header, byte[] body) {
    Session session = ownSession();
    var out = ByteBuffer.allocate(CLEAR_BYTES + body.length + TAG_BYTES).put(header);
    session.salt.copyTo(out);
    byte[] datagram = out.putShort((short) (counter >>> 32)).putInt((int) counter).array();
    counter++;
    try {
      start(encryptor, Cipher.ENCRYPT_MODE, session, datagram);
      encryptor.doFinal(body, 0, body.length, datagram, CLEAR_BYTES);
      return datagram;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("cannot encrypt", e);
    }
  }

  private Session ownSession() {
    ClusterKey key = keys.get().get(0);
    if (own == null
        || !own.key.equals(key)
        || counter >= SESSION_DATAGRAMS
        || System.nanoTime() - began > SESSION_LIFETIME) {
      var salt = new byte[SALT_BYTES];
      random.nextBytes(salt);
      own = session(key, ByteString.copyFrom(salt));
      counter = 0;
      began = System.nanoTime();
    }
    return own;
  }

  /** The nonce is the 12 bytes that end with the counter. */
  private static void start(Cipher cipher, int mode, Session session, byte[] datagram)
      throws GeneralSecurityException {
    cipher.init(
        mode, session.secret, new GCMParameterSpec(8 * TAG_BYTES, datagram, CLEAR_BYTES - 12, 12));
    cipher.updateAAD(datagram, 0, CLEAR_BYTES);
  }

  @Override
  public @Nullable ByteString open(byte[] datagram, Envelope.Drops drops) {
    if (datagram.length < CLEAR_BYTES + TAG_BYTES) {
      drops.dropped(Count.MALFORMED, "it is too short");
      return null;
    }
    var salt = ByteString.copyFrom(datagram, Envelope.HEADER_BYTES, SALT_BYTES);
    Session known = sessions.get(salt);
    for (ClusterKey key : keys.get()) {
      Session session = known == null ? session(key, salt) : known;
      byte[] body = session.key.equals(key) ? decrypt(session, datagram) : null;
      if (body != null) {
        return admit(session, datagram, drops) ? UnsafeByteOperations.unsafeWrap(body) : null;
      }
    }
    drops.dropped(Count.WRONG_KEY, "none of this process's keys opens it; compare --key-file");
    return null;
  }

  private byte @Nullable [] decrypt(Session session, byte[] datagram) {
    try {
      start(decryptor, Cipher.DECRYPT_MODE, session, datagram);
      return decryptor.doFinal(datagram, CLEAR_BYTES, datagram.length - CLEAR_BYTES);
    } catch (GeneralSecurityException forged) {
      return null;
    }
  }

  private boolean admit(Session session, byte[] datagram, Envelope.Drops drops) {
    if (sessions.put(session.salt, session) == null && sessions.size() > MAX_SESSIONS) {
      sessions.remove(sessions.keySet().iterator().next());
    }
    long theirs =
        ByteBuffer.wrap(datagram).getLong(CLEAR_BYTES - Long.BYTES)
            & ((1L << (8 * COUNTER_BYTES)) - 1);
    boolean fresh = session.window.admit(theirs);
    if (!fresh) {
      drops.dropped(Count.REPLAYED, "it is a duplicate or a replay");
    }
    return fresh;
  }
}

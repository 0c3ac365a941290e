package dev.diadem.cli.daemon;

import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.security.Encryption;
import java.security.GeneralSecurityException;
import java.security.Provider;
import java.security.Security;
import javax.crypto.Cipher;
import org.conscrypt.Conscrypt;

/**
 * Gives {@link Encryption} the AES of BoringSSL. The JDK's own uses the processor's instructions
 * only under the optimizing compiler, which the launcher turns off to keep a daemon small.
 */
final class NativeCipher {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  private NativeCipher() {}

  /** It comes last among the providers, so nothing else is taken from it. */
  static void install() {
    try {
      Conscrypt.checkAvailability();
      install(Conscrypt.newProviderBuilder().setName(Encryption.PREFERRED_PROVIDER).build());
    } catch (LinkageError e) {
      fallBack(e);
    }
  }

  /** Oracle's JDK takes ciphers only from signed jars, and Conscrypt's is not one. */
  static void install(Provider provider) {
    try {
      var unused = Cipher.getInstance(Encryption.CIPHER, provider);
      Security.addProvider(provider);
    } catch (GeneralSecurityException | SecurityException e) {
      fallBack(e);
    }
  }

  private static void fallBack(Throwable failure) {
    LOG.warn(
        "Encrypting with the JDK's slower AES, since the native one cannot be used: {}",
        failure.getMessage()
            + (failure.getCause() == null ? "" : "; " + failure.getCause().getMessage()));
  }
}

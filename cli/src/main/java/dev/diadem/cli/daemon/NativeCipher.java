package dev.diadem.cli.daemon;

import dev.diadem.internal.log.QueuedLog;
import dev.diadem.internal.security.Encryption;
import java.security.Security;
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
      Security.addProvider(
          Conscrypt.newProviderBuilder().setName(Encryption.PREFERRED_PROVIDER).build());
    } catch (LinkageError e) {
      LOG.warn(
          "Encrypting with the JDK's slower AES, since the native one did not load: {}",
          e.toString());
    }
  }
}

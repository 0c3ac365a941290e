package dev.diadem.cli.client;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.security.Pem;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateNotYetValidException;
import java.security.cert.X509Certificate;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;

/** Whose certificates a command accepts, and why it has refused one. */
final class Trust {
  private Trust() {}

  static SSLSocketFactory inOnly(Path file) {
    try {
      var store = KeyStore.getInstance(KeyStore.getDefaultType());
      store.load(null, null);
      for (X509Certificate certificate : Pem.read(file).certificates()) {
        store.setCertificateEntry(Integer.toString(store.size()), certificate);
      }
      var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(store);
      var context = SSLContext.getInstance("TLS");
      context.init(null, trust.getTrustManagers(), null);
      return context.getSocketFactory();
    } catch (GeneralSecurityException | IOException e) {
      throw new BadValue("the certificates in " + file + " cannot be used: " + e.getMessage());
    }
  }

  /** The cause of a failed handshake, and its fix. */
  static String explain(SSLException failure) {
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    if (root instanceof CertificateExpiredException
        || root instanceof CertificateNotYetValidException) {
      return "its certificate has expired or is not valid yet (" + root.getMessage() + ")";
    }
    if (!(failure.getCause() instanceof CertificateException)) {
      return "TLS failed (" + root.getMessage() + "); if the peer has no --tls-cert, use http://";
    }
    return String.valueOf(root.getMessage()).matches("No (name|subject alternative).*")
        ? "its certificate is for another host ("
            + root.getMessage()
            + "); --api must have a name or an address that it lists"
        : "its certificate is not trusted; give its issuer's with --ca-file or DIADEM_CA_FILE";
  }
}

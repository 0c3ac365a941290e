package dev.diadem.internal.security;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.log.QueuedLog;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** The certificate and the key of the HTTP API, as their files last had a pair that works. */
public final class TlsFiles {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  private record Identity(Pem chain, Pem key, X509Certificate certificate, SslContext context) {}

  private volatile Identity identity;

  /** A certificate that is out of date does not keep a peer from starting. */
  private TlsFiles(Path certificateFile, Path keyFile) {
    this.identity = load(Pem.read(certificateFile), Pem.read(keyFile));
  }

  public static @Nullable TlsFiles ifGiven(@Nullable Path certificateFile, @Nullable Path keyFile) {
    if (certificateFile == null && keyFile == null) {
      return null;
    }
    if (certificateFile == null || keyFile == null) {
      throw new BadValue("give both --tls-cert and --tls-key, which may be the same file");
    }
    return new TlsFiles(certificateFile, keyFile);
  }

  /** For a new connection. */
  public SslContext context() {
    return identity.context;
  }

  /** Throws if the new files cannot be used or are out of date, and then keeps the old ones. */
  public synchronized void reload() {
    Pem chain = Pem.read(identity.chain.file());
    Pem key = Pem.read(identity.key.file());
    if (!chain.equals(identity.chain) || !key.equals(identity.key)) {
      Identity next = load(chain, key);
      checkDates(next);
      identity = next;
      LOG.info(
          "Serving the new certificate in {}, with the serial number {}",
          Text.printable(chain.toString()),
          next.certificate.getSerialNumber().toString(16));
    }
  }

  /** Throws if clients will refuse the present certificate for its dates. */
  public void checkDates() {
    checkDates(identity);
  }

  private static void checkDates(Identity checked) {
    try {
      checked.certificate.checkValidity();
    } catch (CertificateException e) {
      throw new BadValue(
          "the certificate in %s has expired or is not valid yet (%s)"
              .formatted(checked.chain, e.getMessage()));
    }
  }

  private static Identity load(Pem chain, Pem key) {
    List<X509Certificate> certificates = chain.certificates();
    PrivateKey secret = matchingKey(key, certificates.get(0).getPublicKey());
    if (secret == null) {
      throw new BadValue(
          "the key in %s is not that of the first certificate in %s".formatted(key, chain));
    }
    try {
      SslContext context =
          SslContextBuilder.forServer(secret, certificates).sslProvider(SslProvider.JDK).build();
      return new Identity(chain, key, certificates.get(0), context);
    } catch (SSLException e) {
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw new BadValue("the certificates in " + chain + " cannot be used: " + cause.getMessage());
    }
  }

  /** A server with another key would start, and then fail every handshake. */
  private static @Nullable PrivateKey matchingKey(Pem key, PublicKey known) {
    String scheme =
        switch (known.getAlgorithm()) {
          case "RSA" -> "SHA256withRSA";
          case "EC" -> "SHA256withECDSA";
          case "EdDSA", "Ed25519", "Ed448" -> "EdDSA";
          default ->
              throw new BadValue(
                  "a certificate's key is RSA, EC or EdDSA, not " + known.getAlgorithm());
        };
    try {
      PrivateKey secret = key.privateKey(known);
      Signature signature = Signature.getInstance(scheme);
      signature.initSign(secret);
      signature.update(known.getEncoded());
      byte[] proof = signature.sign();
      signature.initVerify(known);
      signature.update(known.getEncoded());
      return signature.verify(proof) ? secret : null;
    } catch (GeneralSecurityException e) {
      return null;
    }
  }
}

package dev.diadem.cli.daemon;

import dev.diadem.PeerBuilder;
import dev.diadem.bootstrap.BootstrapService;
import dev.diadem.cli.options.Configuration;
import dev.diadem.cli.options.Flags;
import dev.diadem.internal.runtime.config.Endpoint;
import dev.diadem.internal.runtime.config.HostPort;
import dev.diadem.internal.runtime.config.InterfaceFilter;
import dev.diadem.internal.security.KeyFile;
import dev.diadem.internal.security.TlsFiles;
import dev.diadem.internal.security.Token;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that a peer and a bootstrap service have in common. */
final class NetworkOptions {
  @Option(
      names = "--cluster",
      required = true,
      paramLabel = "NAME",
      description = "Required. Datagrams of any other cluster are dropped.")
  String cluster;

  @Option(
      names = "--bind",
      paramLabel = "HOST:PORT",
      description = "UDP. Default: 127.0.0.1, port 7470 for a peer and 7472 for the service.")
  @Nullable String bind;

  @Option(
      names = "--advertise",
      paramLabel = "HOST:PORT",
      description =
          "Where others reach this process. Default: from --bind, or for a wildcard the address that routes to a seed.")
  @Nullable String advertise;

  @Option(
      names = "--interface",
      paramLabel = "NAME|CIDR",
      description =
          "Advertise the address of this interface, or the one in this network. --bind then defaults to 0.0.0.0.")
  @Nullable String nic;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      description =
          "HTTP, or 'off'. Default: 127.0.0.1, port 7471 for a peer and 7473 for the service.")
  String http = "127.0.0.1";

  @Option(
      names = "--key-file",
      paramLabel = "FILE",
      description = "Keys from 'diadem keygen', one a line. The first encrypts.")
  @Nullable Path keyFile;

  @Option(names = "--insecure", description = "Allow UDP beyond loopback without a key.")
  boolean insecure;

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      description = "The bearer token that the HTTP API demands.")
  @Nullable Path tokenFile;

  @Option(
      names = "--tls-cert",
      paramLabel = "FILE",
      description = "Serve HTTPS with this PEM certificate chain. A renewed file is picked up.")
  @Nullable Path tlsCert;

  @Option(names = "--tls-key", paramLabel = "FILE", description = "Its private key, in PEM.")
  @Nullable Path tlsKey;

  /** {@link Configuration} has read it before the command runs. */
  @Option(
      names = "--config",
      paramLabel = "FILE",
      description =
          "YAML with any of these flags as keys. Each is also a variable such as DIADEM_KEY_FILE.")
  @Nullable Path config;

  @Option(names = "--exit-with-parent", hidden = true)
  boolean exitWithParent;

  /** To be called before the daemon starts. */
  void prepareCipher() {
    if (keyFile != null) {
      NativeCipher.install();
    }
  }

  void applyTo(PeerBuilder builder) {
    Flags.set("--bind", bind, builder::bind);
    Flags.set("--advertise", advertise, builder::advertise);
    Flags.set("--interface", nic, builder::networkInterface);
    Flags.set("--http", http, builder::http);
    Flags.set("--key-file", keyFile, builder::keyFile);
    Flags.set("--token-file", tokenFile, builder::tokenFile);
    Flags.set("--tls-cert", tlsCert, builder::tlsCert);
    Flags.set("--tls-key", tlsKey, builder::tlsKey);
    Flags.set("--insecure", insecure, wanted -> wanted ? builder.insecure() : builder);
  }

  Endpoint ofService() {
    InterfaceFilter filter =
        Optional.ofNullable(nic)
            .map(text -> Flags.read("--interface", () -> InterfaceFilter.parse(text)))
            .orElse(null);
    return new Endpoint(
        Endpoint.checkedCluster(cluster),
        Flags.read(
            "--bind",
            () ->
                HostPort.parse(
                    bind != null ? bind : Endpoint.defaultHost(filter), HostPort.SERVICE_PORT)),
        Optional.ofNullable(advertise)
            .map(text -> Flags.read("--advertise", () -> HostPort.parse(text, 0)))
            .orElse(null),
        filter,
        http.equals("off")
            ? null
            : Flags.read("--http", () -> HostPort.parse(http, BootstrapService.HTTP_PORT)),
        Optional.ofNullable(keyFile)
            .map(file -> Flags.read("--key-file", () -> new KeyFile(file)))
            .orElse(null),
        insecure,
        Optional.ofNullable(tokenFile)
            .map(file -> Flags.read("--token-file", () -> Token.read(file)))
            .orElse(null),
        TlsFiles.ifGiven(tlsCert, tlsKey));
  }

  /** Completes at the first SIGTERM or SIGINT. */
  CompletableFuture<Void> stopSignal() {
    var stop = new CompletableFuture<Void>();
    Signals.onStop(() -> stop.complete(null));
    if (exitWithParent) {
      Signals.exitWithParent();
    }
    return stop;
  }
}

package dev.diadem.cli.client;

import dev.diadem.cli.options.Flags;
import dev.diadem.cli.options.UserPaths;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.security.Token;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags that say which peer a command asks, and how. */
public abstract class ApiOptions {
  private static final String LOCAL_PEER = "127.0.0.1:7471";

  @Option(
      names = "--api",
      paramLabel = "URL",
      defaultValue = "${env:DIADEM_API:-}",
      description = "The peer to ask. Default: DIADEM_API, or http://" + LOCAL_PEER + ".")
  String url;

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      defaultValue = "${env:DIADEM_TOKEN_FILE:-}",
      description = "The peer's bearer token. Default: DIADEM_TOKEN_FILE.")
  String tokenFile;

  @Option(
      names = "--ca-file",
      paramLabel = "FILE",
      defaultValue = "${env:DIADEM_CA_FILE:-}",
      description =
          "Use HTTPS, and trust only these PEM certificates. Default: DIADEM_CA_FILE, or Java's own for an https:// URL.")
  String caFile;

  @Spec protected CommandSpec spec;

  protected final Api open() {
    String address = url.isBlank() && !given("--api") ? LOCAL_PEER : url.strip();
    if (given("--ca-file") && (caFile.isBlank() || address.startsWith("http://"))) {
      throw new BadValue("--ca-file needs a file, and an --api that is not http://");
    }
    return new Api(
        caFile.isBlank() || address.contains("://") ? address : "https://" + address,
        tokenFile.isBlank()
            ? null
            : Flags.read("--token-file", () -> Token.read(UserPaths.of(tokenFile))),
        caFile.isBlank()
            ? null
            : Flags.read("--ca-file", () -> Trust.inOnly(UserPaths.of(caFile))));
  }

  /** An empty flag is most likely a script's unset variable, and must not reach the wrong peer. */
  private boolean given(String flag) {
    return spec.commandLine().getParseResult().hasMatchedOption(flag);
  }
}

package dev.diadem.cli.messaging;

import dev.diadem.cli.client.Api;
import dev.diadem.internal.identity.BadValue;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How a key picks its peer. */
final class ByOptions {
  enum By {
    NAME,
    HASH
  }

  @Option(
      names = "--by",
      paramLabel = "name|hash",
      description =
          "With hash, keys are spread over the peers whatever their names. Default: name.")
  @Nullable By by;

  @Option(
      names = "--prefix",
      paramLabel = "TEXT",
      description = "With --by hash: only among the peers whose names start with this.")
  @Nullable String prefix;

  /** The path with both as parameters. */
  String addTo(String path) {
    if (prefix != null && by != By.HASH) {
      throw new BadValue("--prefix needs --by hash");
    }
    return Api.path(path, "by", by == By.HASH ? "hash" : null, "prefix", prefix);
  }
}

package dev.diadem.cli.messaging;

import dev.diadem.internal.identity.Durations;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The time limit of a message, a broadcast or a range. */
final class TimeoutOption {
  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description = "Up to 10m. Default: 10s without progress.")
  @Nullable Duration timeout;

  /** As the API takes it. */
  @Nullable String parameter() {
    return timeout == null ? null : Durations.format(timeout);
  }
}

package dev.diadem.internal.runtime.config;

import dev.diadem.algorithm.LocalAlgorithm;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Tuning;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Everything that a peer is started with. */
public record PeerConfig(
    Endpoint endpoint,
    Name name,
    List<HostPort> seeds,
    List<HostPort> services,
    @Nullable Path dataDir,
    Map<String, String> tags,
    Tuning tuning,
    List<LocalAlgorithm<?>> algorithms,
    boolean chaos,
    @Nullable MeterRegistry meterRegistry) {
  /** The seeds and services that need no DNS. */
  public List<Address> literalTargets() {
    return Stream.concat(seeds.stream(), services.stream())
        .flatMap(
            target -> Stream.ofNullable(target.literal()).map(ip -> new Address(ip, target.port())))
        .toList();
  }
}

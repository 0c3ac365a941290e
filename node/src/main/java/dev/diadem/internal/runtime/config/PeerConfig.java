package dev.diadem.internal.runtime.config;

import dev.diadem.algorithm.Algorithm;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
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
    List<Target> seeds,
    List<Target> services,
    @Nullable Path dataDir,
    Map<String, String> tags,
    boolean keepTags,
    Tuning tuning,
    List<Algorithm<?>> algorithms,
    boolean chaos,
    @Nullable MeterRegistry meterRegistry) {
  /** Refuses settings that do not go together. */
  public void check() {
    if (keepTags && dataDir == null) {
      throw new BadValue("--keep-tags needs a --data-dir to keep them in");
    }
    if (tuning.minMembers() > 1 && tuning.localView()) {
      throw new BadValue("--min-members needs the member list, so --view must be full");
    }
  }

  /** The seeds and services that need no DNS. */
  public List<Address> literalTargets() {
    return Stream.concat(seeds.stream(), services.stream())
        .flatMap(target -> Stream.ofNullable(target.literalAddress()))
        .toList();
  }
}

package dev.diadem.internal.kernel;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import java.util.Map;

/** The configuration that the core reads. */
public record Settings(
    Name name,
    Address address,
    int httpPort,
    Map<String, String> tags,
    Tuning tuning,
    boolean service) {
  public Settings(
      Name name, Address address, int httpPort, Map<String, String> tags, Tuning tuning) {
    this(name, address, httpPort, tags, tuning, false);
  }

  public static Settings ofService(Address address) {
    return new Settings(Name.of("bootstrap"), address, 0, Map.of(), Tuning.DEFAULTS, true);
  }
}

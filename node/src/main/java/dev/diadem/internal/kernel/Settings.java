package dev.diadem.internal.kernel;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import java.util.Map;

/** The configuration that the core reads. The address is the first that it advertises. */
public record Settings(
    Name name,
    Address address,
    int httpPort,
    Map<String, String> tags,
    Tuning tuning,
    PeerRef.Role role) {
  public Settings(
      Name name, Address address, int httpPort, Map<String, String> tags, Tuning tuning) {
    this(name, address, httpPort, tags, tuning, PeerRef.Role.PEER);
  }

  public static Settings ofService(Address address) {
    return new Settings(
        Name.of("bootstrap"), address, 0, Map.of(), Tuning.DEFAULTS, PeerRef.Role.SERVICE);
  }
}

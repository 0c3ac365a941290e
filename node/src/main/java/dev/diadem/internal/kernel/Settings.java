package dev.diadem.internal.kernel;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import java.util.Map;

/** The configuration that the core reads. */
public record Settings(
    Name name, Address address, int httpPort, Map<String, String> tags, Tuning tuning) {}

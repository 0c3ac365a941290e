package dev.diadem.internal.builtin;

import org.jspecify.annotations.Nullable;

/** What users see of an election. */
public record Elected(@Nullable String leader) {}

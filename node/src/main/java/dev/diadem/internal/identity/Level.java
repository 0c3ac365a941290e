package dev.diadem.internal.identity;

import org.jspecify.annotations.Nullable;

/** A peer's nearest neighbours in one level's list. */
public record Level(@Nullable Name left, @Nullable Name right) {}

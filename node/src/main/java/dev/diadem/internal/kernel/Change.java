package dev.diadem.internal.kernel;

import dev.diadem.internal.identity.Profile;

/** What the core tells its user. */
public sealed interface Change {
  record Joined(Profile member) implements Change {}

  record Updated(Profile member) implements Change {}

  record Departed(Profile member, Fate fate) implements Change {}
}

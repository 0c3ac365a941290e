package dev.diadem.internal.kernel;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Profile;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the core tells its user. */
public sealed interface Change {
  record Joined(Profile member) implements Change {}

  record Updated(Profile member) implements Change {}

  record Departed(Profile member, RemovalReason reason) implements Change {}

  /** This peer's key range has changed. Null means that it owns nothing. */
  record RangeChanged(@Nullable Arc range) implements Change {}

  /** The leave is over, and the driver must stop the peer. */
  record Left(boolean oracleAgreed) implements Change {}

  /** An older process has this peer's name, and the driver must stop the peer. */
  record NameTaken(Address by) implements Change {}

  /** The leader has changed. Null means that none is known. */
  record LeaderChanged(@Nullable Profile leader) implements Change {}

  /** The answer for a key that is watched, at first and whenever it may have changed. */
  record DirectoryChanged(Key key, List<Listing> entries, boolean complete) implements Change {}

  /** No holder answers for such a key, so the last answer may be out of date. */
  record DirectoryUnreachable(Key key) implements Change {}
}

package dev.diadem;

import dev.diadem.internal.services.directory.DirectoryLimits;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Who offers a key. Each peer has one entry for a key at most, which lasts until the peer withdraws
 * it, its time to live passes, or the peer stops. A key has 1 to 512 bytes of UTF-8.
 *
 * <p>Every call ends within 10 seconds. One that fails as {@code NEEDS_UPGRADE} has met a peer
 * whose release has no directory.
 */
public interface Directory {
  /** The largest value, in bytes. */
  int MAX_VALUE_BYTES = DirectoryLimits.MAX_VALUE_BYTES;

  /**
   * Sets this peer's entry for a key. Once this completes, every complete answer has it. After
   * {@code OUTCOME_UNKNOWN} the peer goes on trying, and after any other failure the entry is as it
   * was before.
   *
   * @throws IllegalArgumentException if the key or the value is too long
   */
  CompletableFuture<Void> publish(String key, Payload value);

  /**
   * Likewise for a time, which each later call for the key replaces.
   *
   * @param timeToLive 100 milliseconds to a year
   */
  CompletableFuture<Void> publish(String key, Payload value, Duration timeToLive);

  /** Removes this peer's entry, if it has one. Once this completes, no complete answer has it. */
  CompletableFuture<Void> withdraw(String key);

  /** Finds every peer's entry for a key. */
  CompletableFuture<DirectoryResult> find(String key);

  /**
   * Finds the entries in the smallest prefix of this peer's name that has any. For {@code
   * eu/paris/3} that is {@code eu/paris/}, then {@code eu/}, then the whole cluster. It asks nobody
   * outside that prefix.
   */
  CompletableFuture<DirectoryResult> findNearest(String key);

  /**
   * Calls the listener with what {@link #find} gives, at first and on each change, one call at a
   * time. A listener that falls behind gets only the latest. While no holder answers, that is the
   * last known entries, marked as not complete.
   *
   * @throws DiademException if the peer has 1,024 watches already
   */
  Subscription watch(String key, Consumer<? super DirectoryResult> listener);
}

package dev.diadem.algorithm;

import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Writes and reads the states or the messages of an algorithm. Equal states must give equal bytes.
 *
 * @param <S> one peer's state
 */
public interface Codec<S> {
  /**
   * Writes a record as JSON. Its components may be numbers, booleans, texts, enums, records, and
   * lists and maps of those. The keys of a map are texts.
   */
  static <R extends Record> Codec<R> ofRecord(Class<R> type) {
    return new RecordCodec<>(type);
  }

  /** The bytes of a state. */
  byte[] encode(S state);

  /** The state of these bytes. If they are none, this may throw any unchecked exception. */
  S decode(byte[] bytes);

  /**
   * Any state at all, for chaos tests.
   *
   * @param names of peers that exist and of some that do not
   */
  default S arbitrary(RandomGenerator random, List<String> names) {
    var bytes = new byte[random.nextInt(32)];
    random.nextBytes(bytes);
    return decode(bytes);
  }
}

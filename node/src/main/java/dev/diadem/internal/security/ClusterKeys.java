package dev.diadem.internal.security;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.log.QueuedLog;
import java.util.List;
import java.util.stream.Stream;

/** The keys of one process. They have one source, and a change is stored there first. */
public abstract class ClusterKeys {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  /** Each costs a forged datagram one more attempt. */
  static final int MAX_KEYS = 4;

  private volatile List<ClusterKey> keys;

  ClusterKeys(List<ClusterKey> first) {
    this.keys = first;
  }

  abstract List<ClusterKey> read();

  abstract void store(List<ClusterKey> next);

  /** Never empty. The first encrypts. */
  public List<ClusterKey> keys() {
    return keys;
  }

  /** If their source cannot be used, this throws, and the keys stay as they were. */
  public synchronized void reload() {
    adopt(read());
  }

  private void adopt(List<ClusterKey> next) {
    if (!next.equals(keys)) {
      keys = next;
      LOG.info("Encrypting with {}, and accepting {}", next.get(0), next);
    }
  }

  /** Accepts one more key from now on. */
  public synchronized void install(ClusterKey key) {
    reload();
    if (!keys.contains(key) && keys.size() >= MAX_KEYS) {
      throw new BadValue("there are " + MAX_KEYS + " keys already; remove one first");
    }
    write(Stream.concat(keys.stream(), Stream.of(key)).distinct().toList());
  }

  /** Encrypts with an installed key from now on. */
  public synchronized void use(String fingerprint) {
    reload();
    ClusterKey key =
        keys.stream()
            .filter(known -> known.fingerprint().equals(fingerprint))
            .findFirst()
            .orElseThrow(() -> new BadValue("that key is not installed"));
    write(Stream.concat(Stream.of(key), keys.stream()).distinct().toList());
  }

  public synchronized void remove(String fingerprint) {
    reload();
    if (keys.get(0).fingerprint().equals(fingerprint)) {
      throw new BadValue("that key is in use; use another first");
    }
    write(keys.stream().filter(known -> !known.fingerprint().equals(fingerprint)).toList());
  }

  private void write(List<ClusterKey> next) {
    if (!next.equals(keys)) {
      store(next);
      adopt(next);
    }
  }
}

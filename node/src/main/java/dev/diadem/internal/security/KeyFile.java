package dev.diadem.internal.security;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.log.QueuedLog;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.stream.Stream;

/** The keys of one process. The file is their only source, and a change is written to it first. */
public final class KeyFile {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  /** Each costs a forged datagram one more attempt. */
  private static final int MAX_KEYS = 4;

  private final Path file;
  private volatile List<ClusterKey> keys;

  public KeyFile(Path file) {
    this.file = file;
    this.keys = read();
  }

  /** Never empty. The first encrypts. */
  public List<ClusterKey> keys() {
    return keys;
  }

  private List<ClusterKey> read() {
    var found = new LinkedHashSet<ClusterKey>();
    List<String> lines = TextFile.read(file).lines().map(TextFile::trimmed).toList();
    for (int i = 0; i < lines.size(); i++) {
      try {
        if (!lines.get(i).isEmpty() && !lines.get(i).startsWith("#")) {
          found.add(ClusterKey.parse(lines.get(i)));
        }
      } catch (BadValue e) {
        throw new BadValue(file + ", line " + (i + 1) + ": " + e.getMessage());
      }
    }
    if (found.isEmpty() || found.size() > MAX_KEYS) {
      throw new BadValue(
          file + " must hold 1 to " + MAX_KEYS + " keys from 'diadem keygen', one a line");
    }
    return List.copyOf(found);
  }

  /** If the file cannot be used, this throws, and the keys stay as they were. */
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

  /** In one step, with the old file's permissions and comments. */
  private void write(List<ClusterKey> next) {
    if (next.equals(keys)) {
      return;
    }
    try {
      Path target = file.toRealPath();
      Stream<String> comments =
          TextFile.read(target).lines().filter(line -> line.strip().startsWith("#"));
      Path draft = Files.createTempFile(requireNonNull(target.getParent()), ".diadem-keys", ".tmp");
      try {
        Files.write(
            draft,
            Stream.concat(comments, next.stream().map(ClusterKey::encoded)).toList(),
            StandardOpenOption.WRITE,
            StandardOpenOption.SYNC);
        if (Files.getFileAttributeView(target, PosixFileAttributeView.class) != null) {
          Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(target));
        }
        Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
      } finally {
        Files.deleteIfExists(draft);
      }
    } catch (IOException e) {
      throw new BadValue("cannot rewrite " + file + "; edit it instead, and it will be reloaded");
    }
    adopt(next);
  }
}

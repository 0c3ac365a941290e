package dev.diadem.internal.security;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.BadValue;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.stream.Stream;

/** Keys in a file, one a line. */
public final class KeyFile extends ClusterKeys {
  private final Path file;

  public KeyFile(Path file) {
    super(read(file));
    this.file = file;
  }

  @Override
  List<ClusterKey> read() {
    return read(file);
  }

  private static List<ClusterKey> read(Path file) {
    var found = new LinkedHashSet<ClusterKey>();
    List<String> lines = TextFile.read(file).lines().map(TextFile::trimmed).toList();
    if (!lines.isEmpty() && lines.get(0).startsWith("[")) {
      throw new BadValue(file + " is a JSON list, as Serf's keyring is; write one key a line");
    }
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

  /** In one step, with the old file's permissions and comments. */
  @Override
  void store(List<ClusterKey> next) {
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
  }
}

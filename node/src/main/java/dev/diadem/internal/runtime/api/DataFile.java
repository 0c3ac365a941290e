package dev.diadem.internal.runtime.api;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.http.JsonText;
import dev.diadem.internal.identity.BadValue;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** A JSON file in {@code --data-dir}, marked with its format version and its cluster. */
final class DataFile {
  private static final int MAX_BYTES = 1 << 20;

  private final Path file;
  private final int version;
  private final String cluster;

  DataFile(Path folder, String name, int version, String cluster) {
    this.file = folder.resolve(name);
    this.version = version;
    this.cluster = cluster;
    try {
      Files.createDirectories(folder);
      Files.delete(Files.createTempFile(folder, "probe", ".tmp"));
    } catch (IOException e) {
      String cause = e.getClass().getSimpleName();
      throw new DiademException(
          Reason.CANNOT_START,
          "cannot write to %s (%s); choose another --data-dir".formatted(folder, cause));
    }
  }

  /**
   * A file that cannot be used is set aside and not overwritten.
   *
   * @param content what it holds, in words
   */
  <T> Optional<T> load(String content, Function<JsonNode, T> reader, Consumer<String> onError) {
    if (!Files.exists(file)) {
      return Optional.empty();
    }
    try (InputStream in = Files.newInputStream(file)) {
      return Optional.of(reader.apply(checked(JsonText.read(in.readNBytes(MAX_BYTES)))));
    } catch (IOException | JacksonException | IllegalArgumentException e) {
      Path aside = sibling(".unusable");
      String cause = e instanceof BadValue ? e.getMessage() : "it is damaged";
      onError.accept(
          "Starting without %s, because %s cannot be used: %s. It is kept as %s"
              .formatted(content, file, cause, aside));
      try {
        Files.move(file, aside, StandardCopyOption.REPLACE_EXISTING);
      } catch (IOException stuck) {
        onError.accept("Cannot move " + file + ": " + stuck);
      }
      return Optional.empty();
    }
  }

  private JsonNode checked(JsonNode root) {
    if (root.required("version").asInt() != version) {
      throw new BadValue(
          "this release reads format version " + version + " and not " + root.path("version"));
    }
    if (!root.required("cluster").asString().equals(cluster)) {
      throw new BadValue("it belongs to another cluster");
    }
    return root;
  }

  /**
   * Replaces the file in one step, so that a crash leaves either the old one or the new one. Says
   * whether it could.
   */
  boolean save(Consumer<ObjectNode> writer, Consumer<String> onError) {
    ObjectNode root =
        JsonNodeFactory.instance.objectNode().put("version", version).put("cluster", cluster);
    writer.accept(root);
    Path draft = sibling(".tmp");
    try {
      Files.writeString(
          draft,
          JsonText.indented(root) + "\n",
          StandardOpenOption.CREATE,
          StandardOpenOption.TRUNCATE_EXISTING,
          StandardOpenOption.SYNC);
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      return true;
    } catch (IOException e) {
      onError.accept("Cannot write " + file + ": " + e);
      return false;
    }
  }

  private Path sibling(String ending) {
    return file.resolveSibling(file.getFileName() + ending);
  }
}

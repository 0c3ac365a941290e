package dev.diadem.internal.runtime.api;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Profile;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The tags that {@code --keep-tags} keeps in {@code --data-dir}. */
final class TagFile {
  static final int VERSION = 1;

  /** A peer's tags, and those that its configuration had when they were set. */
  record Tags(Map<String, String> configured, Map<String, String> current) {}

  private final DataFile file;
  private @Nullable Tags saved;

  TagFile(Path folder, String cluster) {
    this.file = new DataFile(folder, "tags.json", VERSION, cluster);
  }

  /** The tags to start with. A change of the configured ones overrides those that were kept. */
  Map<String, String> load(Map<String, String> configured, Consumer<String> onError) {
    return file.load(
            "kept tags",
            root -> new Tags(read(root.required("configured")), read(root.required("tags"))),
            onError)
        .filter(kept -> kept.configured.equals(configured))
        .map(Tags::current)
        .orElse(configured);
  }

  private static Map<String, String> read(JsonNode object) {
    if (!object.isObject() || !object.valueStream().allMatch(JsonNode::isString)) {
      throw new BadValue("tags are an object of strings");
    }
    var tags = new TreeMap<String, String>();
    object.forEachEntry((key, value) -> tags.put(key, value.asString()));
    return Profile.checkedTags(tags);
  }

  void save(Tags tags, Consumer<String> onError) {
    if (!tags.equals(saved) && file.save(root -> write(tags, root), onError)) {
      saved = tags;
    }
  }

  private static void write(Tags tags, ObjectNode root) {
    new TreeMap<>(tags.configured).forEach(root.putObject("configured")::put);
    tags.current.forEach(root.putObject("tags")::put);
  }
}

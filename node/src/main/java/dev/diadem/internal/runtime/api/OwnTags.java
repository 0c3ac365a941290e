package dev.diadem.internal.runtime.api;

import dev.diadem.internal.core.Core;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.runtime.api.TagFile.Tags;
import dev.diadem.internal.runtime.config.PeerConfig;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Changes this peer's tags, and with {@code --keep-tags} has the pool write them to disk. */
final class OwnTags {
  private static final Duration RETRY = Duration.ofSeconds(2);

  private final Core core;
  private final PeerView view;
  private final NetworkRuntime runtime;
  private final @Nullable TagFile file;
  private final List<String> loadProblems = new ArrayList<>();

  /** Only the protocol thread writes it, once that runs. */
  private volatile Tags tags;

  OwnTags(PeerConfig config, Core core, PeerView view, NetworkRuntime runtime) {
    this.core = core;
    this.view = view;
    this.runtime = runtime;
    Path folder = config.keepTags() ? config.dataDir() : null;
    this.file = folder == null ? null : new TagFile(folder, config.endpoint().cluster());
    this.tags =
        new Tags(
            config.tags(),
            file == null ? config.tags() : file.load(config.tags(), loadProblems::add));
    // Before the first step, so that nobody sees the configured tags in between.
    core.env().setTags(tags.current());
  }

  /** To be called once the core is driven. */
  void start() {
    loadProblems.forEach(this::report);
    if (file != null) {
      save();
      runtime.every(RETRY, this::save);
    }
  }

  /** Returns once the getters show them. The result completes once they are on disk. */
  CompletableFuture<Void> set(Map<String, String> next) {
    Map<String, String> checked = Profile.checkedTags(next);
    var unused = view.change(() -> adopt(new Tags(tags.configured(), checked)));
    return file == null
        ? CompletableFuture.completedFuture(null)
        : CompletableFuture.runAsync(this::save, runtime.callbacks());
  }

  /** Takes the tags of a configuration that has changed, as a restart would. It may block. */
  void configure(Map<String, String> next) {
    Map<String, String> checked = Profile.checkedTags(next);
    var unused = view.change(() -> adopt(new Tags(checked, checked)));
    save();
  }

  private Profile adopt(Tags next) {
    tags = next;
    return core.setTags(next.current());
  }

  synchronized void save() {
    if (file != null) {
      file.save(tags, this::report);
    }
  }

  private void report(String problem) {
    runtime.driver().report(Count.STORAGE_ERRORS, problem);
  }
}

package dev.diadem;

import java.util.List;

/**
 * What a reload found, by the keys of the config file.
 *
 * @param applied the settings that have changed, and now hold
 * @param needsRestart those that differ from the running peer's, and hold only after a restart
 */
public record ReloadResult(List<String> applied, List<String> needsRestart) {
  /** Copies the lists. */
  public ReloadResult {
    applied = List.copyOf(applied);
    needsRestart = List.copyOf(needsRestart);
  }
}

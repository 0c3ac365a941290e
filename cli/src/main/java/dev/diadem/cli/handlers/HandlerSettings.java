package dev.diadem.cli.handlers;

import dev.diadem.internal.identity.BadValue;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The handlers that a peer is configured with. */
public final class HandlerSettings {
  /** Each has a thread and a queue. */
  private static final int MAX_COMMANDS = 32;

  /** A command runs once for each of its filters that matches. */
  final Map<String, List<EventFilter>> filtersByCommand = new LinkedHashMap<>();

  final Duration timeout;

  private HandlerSettings(Duration timeout) {
    this.timeout = timeout;
  }

  /** Each handler is {@code [FILTER=]COMMAND}, and is split at its first '='. */
  public static HandlerSettings parse(List<String> handlers, Duration timeout) {
    var settings = new HandlerSettings(timeout);
    handlers.forEach(settings::add);
    if (settings.filtersByCommand.size() > MAX_COMMANDS) {
      throw new BadValue(
          "a peer has at most " + MAX_COMMANDS + " different commands; let one script do more");
    }
    return settings;
  }

  private void add(String handler) {
    int split = handler.indexOf('=');
    String command = handler.substring(split + 1);
    if (command.isBlank() || command.indexOf(0) >= 0) {
      throw new BadValue("'" + handler + "' has no command that a shell could run");
    }
    List<EventFilter> filters =
        filtersByCommand.computeIfAbsent(command, unused -> new ArrayList<>());
    try {
      for (String item : (split < 1 ? "*" : handler.substring(0, split)).split(",", -1)) {
        filters.add(EventFilter.parse(item));
      }
    } catch (BadValue e) {
      throw new BadValue(
          "'%s' has a bad filter (if it has none, put '*=' before it): %s"
              .formatted(handler, e.getMessage()));
    }
  }
}

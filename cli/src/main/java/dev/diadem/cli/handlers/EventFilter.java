package dev.diadem.cli.handlers;

import dev.diadem.cli.options.EnumWords;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.kernel.Delivery;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One item of a handler's comma list.
 *
 * @param kind null for {@code *}
 * @param name of a user event or a query, or empty for any
 */
record EventFilter(@Nullable EventKind kind, String name) {
  static EventFilter parse(String text) {
    if (text.equals("*")) {
      return new EventFilter(null, "");
    }
    for (EventKind kind : EventKind.values()) {
      if (text.equals(kind.word())) {
        return new EventFilter(kind, "");
      }
      if (kind.hasName() && text.startsWith(kind.word() + ":")) {
        String name = text.substring(kind.word().length() + 1);
        Delivery.checkTopic(name);
        return new EventFilter(kind, name);
      }
    }
    List<String> words =
        Stream.concat(
                Stream.of(EventKind.values()).map(EventKind::word),
                Stream.of("user:NAME", "query:NAME", "*"))
            .toList();
    throw new BadValue(EnumWords.noneOf(text, words));
  }

  boolean matches(EventKind eventKind, String eventName) {
    return kind == null
        ? eventKind.isSerfs()
        : kind == eventKind && (name.isEmpty() || name.equals(eventName));
  }
}

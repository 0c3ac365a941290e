package dev.diadem.cli.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.Event;
import dev.diadem.KeyRange;
import dev.diadem.Member;
import dev.diadem.Payload;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;

/**
 * An event in Serf's terms, and the variables and input that a script gets for it. Names, tags and
 * topics hold no control characters, so the tabs and newlines that Serf escapes cannot occur.
 *
 * @param name of a user event or a query, and otherwise empty
 * @param members those that it is about; for a leader event, the leader if there is one
 */
record ScriptEvent(EventKind kind, String name, List<Member> members, Payload payload) {
  /** It starts from the wall clock, so that it also grows across restarts. */
  private static final AtomicLong LTIME = new AtomicLong(System.currentTimeMillis());

  static ScriptEvent about(EventKind kind, List<Member> members) {
    return new ScriptEvent(kind, "", members, Payload.EMPTY);
  }

  static ScriptEvent of(Event.Message message) {
    return new ScriptEvent(EventKind.USER, message.topic(), List.of(), message.payload());
  }

  static ScriptEvent of(Event.Query query) {
    return new ScriptEvent(EventKind.QUERY, query.topic(), List.of(), query.payload());
  }

  static ScriptEvent ownership(Optional<KeyRange> range) {
    String line = range.map(keys -> keys.from() + "\t" + keys.to()).orElse("");
    return new ScriptEvent(EventKind.OWNERSHIP, "", List.of(), Payload.of(line));
  }

  boolean isMemberEvent() {
    return kind.isSerfs() && !kind.hasName();
  }

  Map<String, String> variables(Member self) {
    var variables = new HashMap<String, String>();
    variables.put("SERF_EVENT", kind.word());
    variables.put("SERF_SELF_NAME", self.name());
    variables.put("SERF_SELF_ROLE", role(self));
    self.tags().forEach((key, value) -> variables.put("SERF_TAG_" + variableName(key), value));
    switch (kind) {
      case USER -> {
        variables.put("SERF_USER_EVENT", name);
        variables.put("SERF_USER_LTIME", Long.toString(LTIME.incrementAndGet()));
      }
      case QUERY -> {
        variables.put("SERF_QUERY_NAME", name);
        variables.put("SERF_QUERY_LTIME", Long.toString(LTIME.incrementAndGet()));
      }
      case LEADER -> {
        String leader = members.isEmpty() ? "" : members.get(0).name();
        variables.put("DIADEM_LEADER", leader);
        variables.put("DIADEM_IS_LEADER", Boolean.toString(leader.equals(self.name())));
      }
      default -> {}
    }
    return variables;
  }

  /** One character for each of the key's. */
  private static String variableName(String key) {
    var name = new StringBuilder();
    key.codePoints().map(Character::toUpperCase).forEach(name::appendCodePoint);
    return name.toString().replaceAll("[^A-Z0-9_]", "_");
  }

  /** A line for each member, or the payload with a newline at its end unless it is empty. */
  byte[] input() {
    if (!members.isEmpty()) {
      return members.stream().map(ScriptEvent::line).collect(Collectors.joining()).getBytes(UTF_8);
    }
    byte[] bytes = payload.bytes();
    if (bytes.length == 0 || bytes[bytes.length - 1] == '\n') {
      return bytes;
    }
    byte[] ended = Arrays.copyOf(bytes, bytes.length + 1);
    ended[bytes.length] = '\n';
    return ended;
  }

  private static String line(Member member) {
    String ip = member.address().replaceAll("^\\[|]?:\\d+$", "");
    String tags =
        member.tags().entrySet().stream()
            .map(tag -> tag.getKey() + "=" + tag.getValue())
            .collect(Collectors.joining(","));
    return String.join("\t", member.name(), ip, role(member), tags) + "\n";
  }

  private static String role(Member member) {
    return member.tags().getOrDefault("role", "");
  }
}

package dev.diadem.internal.http;

import dev.diadem.AlgorithmResult;
import dev.diadem.DirectoryResult;
import dev.diadem.Event;
import dev.diadem.KeyRange;
import dev.diadem.Legality;
import dev.diadem.Lookup;
import dev.diadem.Member;
import dev.diadem.Payload;
import dev.diadem.PeerPath;
import dev.diadem.QueryResult;
import dev.diadem.ReloadResult;
import dev.diadem.internal.identity.Level;
import java.util.Base64;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.NullNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** The JSON shapes of the HTTP API. Scripts rely on them, so they only ever gain fields. */
final class Json {
  /** Set up only for a peer that runs algorithms. */
  private static final class Mapper {
    static final JsonMapper JSON = new JsonMapper();
  }

  private Json() {}

  static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }

  static JsonNode of(AlgorithmResult result) {
    return Mapper.JSON.valueToTree(result);
  }

  static <T> ArrayNode array(Collection<T> values, Function<T, JsonNode> shape) {
    ArrayNode array = JsonNodeFactory.instance.arrayNode();
    values.forEach(value -> array.add(shape.apply(value)));
    return array;
  }

  static ArrayNode strings(Collection<?> values) {
    return array(values, value -> StringNode.valueOf(value.toString()));
  }

  static String hex(long value) {
    return HexFormat.of().toHexDigits(value);
  }

  static ObjectNode member(Member member) {
    ObjectNode node = object().put("name", member.name()).put("address", member.address());
    node.put("httpPort", member.httpPort() == 0 ? null : Integer.valueOf(member.httpPort()));
    node.put("status", member.status().name().toLowerCase(Locale.ROOT));
    member.tags().forEach(node.putObject("tags")::put);
    return node;
  }

  static JsonNode member(Optional<Member> member) {
    return member.<JsonNode>map(Json::member).orElse(NullNode.getInstance());
  }

  static ObjectNode replies(QueryResult result) {
    ArrayNode replies =
        array(result.replies(), reply -> withPayload(object(), reply.from(), reply.payload()));
    return object().set("replies", replies).put("complete", result.complete());
  }

  private static ObjectNode withPayload(ObjectNode node, String from, Payload payload) {
    return node.put("from", from)
        .put("payload", Base64.getEncoder().encodeToString(payload.bytes()));
  }

  static ObjectNode directory(DirectoryResult result) {
    return object()
        .set("entries", array(result.entries(), Json::entry))
        .put("complete", result.complete());
  }

  private static ObjectNode entry(DirectoryResult.Entry entry) {
    return object()
        .set("publisher", member(entry.publisher()))
        .put("value", Base64.getEncoder().encodeToString(entry.value().bytes()));
  }

  static JsonNode parse(byte[] body) {
    try {
      return JsonText.read(body);
    } catch (JacksonException e) {
      throw new HttpError(400, "the body is not JSON: " + e.getOriginalMessage());
    }
  }

  static ObjectNode members(Collection<Member> members) {
    return object().set("members", array(members, Json::member));
  }

  static JsonNode range(Optional<KeyRange> range) {
    return range
        .<JsonNode>map(keys -> object().put("from", keys.from()).put("to", keys.to()))
        .orElse(NullNode.getInstance());
  }

  static ArrayNode levels(List<Level> levels) {
    return array(
        levels,
        level ->
            object()
                .put("left", Objects.toString(level.left(), null))
                .put("right", Objects.toString(level.right(), null)));
  }

  static ObjectNode lookup(Lookup lookup) {
    return object()
        .set("owner", member(lookup.owner()))
        .put("hops", lookup.hops())
        .set("path", strings(lookup.path()));
  }

  static ObjectNode reload(ReloadResult result) {
    return object()
        .set("applied", strings(result.applied()))
        .set("needsRestart", strings(result.needsRestart()));
  }

  static ObjectNode path(PeerPath path) {
    return object()
        .put("peer", path.peer())
        .put("via", path.via().orElse(null))
        .put("rttMillis", (double) path.roundTrip().toNanos() / 1e6)
        .put("loss", path.loss())
        .put("maxDatagram", path.maxDatagram());
  }

  static ObjectNode pathWithSender(PeerPath path) {
    return object().put("from", path.from()).setAll(path(path));
  }

  static ObjectNode legality(Legality legality) {
    return object()
        .put("legal", legality.legal())
        .put("peers", legality.peers())
        .set("violations", array(legality.violations(), Json::violation));
  }

  private static ObjectNode violation(Legality.Violation violation) {
    return object()
        .put("peer", violation.peer())
        .put("kind", violation.kind())
        .put("detail", violation.detail());
  }

  /** Without the payload, which {@link EventText} adds. */
  static ObjectNode event(Event event) {
    if (event instanceof Event.Snapshot snapshot) {
      return typed("snapshot")
          .setAll(members(snapshot.members()))
          .set("range", range(snapshot.range()))
          .set("leader", member(snapshot.leader()));
    } else if (event instanceof Event.Leader leader) {
      return typed("leader").set("leader", member(leader.leader()));
    } else if (event instanceof Event.Message message) {
      return typed("message").put("topic", message.topic()).put("from", message.from());
    } else if (event instanceof Event.Query query) {
      return typed("query")
          .put("id", query.id())
          .put("topic", query.topic())
          .put("from", query.from());
    } else if (event instanceof Event.Ownership ownership) {
      return typed("ownership").set("range", range(ownership.range()));
    } else if (event instanceof Event.Joined joined) {
      return typed("joined").set("member", member(joined.member()));
    } else if (event instanceof Event.Updated updated) {
      return typed("updated").set("member", member(updated.member()));
    } else if (event instanceof Event.Left left) {
      return typed("left").set("member", member(left.member()));
    } else if (event instanceof Event.Failed failed) {
      return typed("failed").set("member", member(failed.member()));
    } else if (event instanceof Event.DirectoryChange change) {
      return typed("directory").put("key", change.key()).setAll(directory(change.result()));
    } else if (event instanceof Event.Gap) {
      return typed("gap").put("missed", 0);
    } else if (event instanceof PeerInternals.EventReader.Missed missed) {
      return typed("gap").put("missed", missed.messages());
    }
    throw new IllegalArgumentException("no JSON shape for " + event);
  }

  private static ObjectNode typed(String type) {
    return object().put("type", type);
  }
}

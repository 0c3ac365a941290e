package dev.diadem.internal.http;

import dev.diadem.Member;
import dev.diadem.MemberFilter;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.internal.identity.Durations;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** The routes with which applications use the overlay. */
record ApplicationRoutes(Peer peer, PeerInternals internals) {

  void addTo(Routes routes) {
    routes
        .later("GET /v1/lookup?key&by&prefix", this::lookup)
        .later("GET /v1/range?from&to&prefix&tag&timeout", this::range)
        .now("GET /v1/place?key&replicas&prefix&tag", this::place)
        .now("GET /v1/leader", request -> Json.object().set("leader", Json.member(peer.leader())))
        .later("POST /v1/leader/resign", request -> resign())
        .later("POST /v1/send?key&by&prefix&peer&rank&topic&timeout", this::send)
        .later("POST /v1/broadcast?topic&prefix&tag&timeout", this::broadcast)
        .later("POST /v1/query?topic&peer&prefix&tag&timeout", this::query)
        .now("POST /v1/replies/*", this::reply)
        .later("PUT /v1/tags", this::tags)
        .raw(
            "GET /v1/events?topic&directory",
            request -> new Response.Streamed(new EventStream(internals, request)));
  }

  private static <T> T timed(
      Request request, Supplier<T> withoutTimeout, Function<Duration, T> withTimeout) {
    String timeout = request.optional("timeout");
    return timeout == null ? withoutTimeout.get() : withTimeout.apply(Durations.parse(timeout));
  }

  private static MemberFilter filter(Request request) {
    MemberFilter filter = MemberFilter.ALL.withPrefix(request.optional("prefix", ""));
    for (String tag : request.all("tag")) {
      filter = filter.withTag(tag);
    }
    return filter;
  }

  /** The prefix of a call by hash, or null for one by name. */
  private static @Nullable String hashPrefix(Request request) {
    String by = request.optional("by", "name");
    if (by.equals("hash")) {
      return request.optional("prefix", "");
    } else if (!by.equals("name")) {
      throw new HttpError(400, "the parameter 'by' is name or hash");
    } else if (request.optional("prefix") != null) {
      throw new HttpError(400, "the parameter 'prefix' needs by=hash");
    }
    return null;
  }

  private CompletableFuture<JsonNode> lookup(Request request) {
    String key = request.required("key");
    String prefix = hashPrefix(request);
    return (prefix == null ? peer.lookup(key) : peer.lookupByHash(key, prefix))
        .thenApply(Json::lookup);
  }

  private CompletableFuture<JsonNode> resign() {
    return peer.resignLeader().thenApply(next -> Json.object().set("leader", Json.member(next)));
  }

  private CompletableFuture<JsonNode> range(Request request) {
    String prefix = request.optional("prefix");
    String from = request.optional("from", "");
    String to = request.optional("to", "");
    if (prefix != null && !(from.isEmpty() && to.isEmpty())) {
      throw new HttpError(400, "give either 'prefix' or 'from' and 'to'");
    }
    MemberFilter members = filter(request).between(from, to.isEmpty() ? null : to);
    return timed(request, () -> peer.range(members), timeout -> peer.range(members, timeout))
        .thenApply(range -> Json.members(range.members()).put("complete", range.complete()));
  }

  private JsonNode place(Request request) {
    int replicas = (int) Math.max(0, Math.min(request.number("replicas", 1), Integer.MAX_VALUE));
    return Json.members(peer.place(request.required("key"), replicas, filter(request)));
  }

  private CompletableFuture<JsonNode> send(Request request) {
    return deliver(request, request.optional("topic", ""), request.payload())
        .thenApply(owner -> Json.object().set("owner", Json.member(owner)));
  }

  private CompletableFuture<Member> deliver(Request request, String topic, Payload payload) {
    String name = request.optional("peer");
    String prefix = hashPrefix(request);
    if (Stream.of("key", "peer", "rank").map(request::optional).filter(Objects::nonNull).count()
        != 1) {
      throw new HttpError(400, "give either 'key' or 'peer' or 'rank'");
    }
    if (prefix != null && request.optional("key") == null) {
      throw new HttpError(400, "by=hash needs 'key', and not 'peer' or 'rank'");
    }
    if (request.optional("rank") != null) {
      long rank = request.number("rank", 0);
      if (rank != (int) rank) {
        throw new HttpError(400, "the parameter 'rank' is out of range");
      }
      return timed(
          request,
          () -> peer.sendToRank((int) rank, topic, payload),
          timeout -> peer.sendToRank((int) rank, topic, payload, timeout));
    }
    if (name != null) {
      return timed(
          request,
          () -> peer.sendToPeer(name, topic, payload),
          timeout -> peer.sendToPeer(name, topic, payload, timeout));
    }
    String key = request.required("key");
    return prefix == null
        ? timed(
            request,
            () -> peer.send(key, topic, payload),
            timeout -> peer.send(key, topic, payload, timeout))
        : timed(
            request,
            () -> peer.sendByHash(key, prefix, topic, payload),
            timeout -> peer.sendByHash(key, prefix, topic, payload, timeout));
  }

  private CompletableFuture<JsonNode> broadcast(Request request) {
    MemberFilter members = filter(request);
    String topic = request.optional("topic", "");
    return timed(
            request,
            () -> peer.broadcast(members, topic, request.payload()),
            timeout -> peer.broadcast(members, topic, request.payload(), timeout))
        .thenApply(
            result ->
                Json.object().put("reached", result.reached()).put("complete", result.complete()));
  }

  private CompletableFuture<JsonNode> query(Request request) {
    Duration timeout = Durations.parse(request.optional("timeout", "5s"));
    String name = request.optional("peer");
    MemberFilter members = name == null ? filter(request) : filter(request).named(name);
    return peer.query(members, request.optional("topic", ""), request.payload(), timeout)
        .thenApply(Json::replies);
  }

  private JsonNode reply(Request request) {
    if (!internals.reply(request.lastSegment(), request.payload())) {
      throw new HttpError(
          404, "no query with this id is waiting; it has timed out or been answered");
    }
    return Json.object();
  }

  private CompletableFuture<JsonNode> tags(Request request) {
    JsonNode body = Json.parse(request.payload().bytes());
    JsonNode given = body.path("tags").isObject() && body.size() == 1 ? body.path("tags") : body;
    if (!given.isObject() || !given.valueStream().allMatch(JsonNode::isString)) {
      throw new HttpError(400, "the body is a JSON object of strings, such as {\"role\": \"db\"}");
    }
    Map<String, String> tags =
        given
            .propertyStream()
            .collect(Collectors.toMap(Map.Entry::getKey, tag -> tag.getValue().asString()));
    CompletableFuture<Void> stored = internals.setTags(tags);
    JsonNode self = Json.member(peer.self());
    return stored.thenApply(done -> self);
  }
}

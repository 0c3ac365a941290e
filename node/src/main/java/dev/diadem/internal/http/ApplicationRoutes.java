package dev.diadem.internal.http;

import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.internal.identity.Durations;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;

/** The routes with which applications use the overlay. */
record ApplicationRoutes(Peer peer, PeerInternals internals) {

  void addTo(Routes routes) {
    routes
        .later(
            "GET /v1/lookup?key",
            request -> peer.lookup(request.required("key")).thenApply(Json::lookup))
        .later("GET /v1/range?from&to&prefix&timeout", this::range)
        .now("GET /v1/place?key&replicas&prefix", this::place)
        .now("GET /v1/leader", request -> Json.object().set("leader", Json.member(peer.leader())))
        .later("POST /v1/send?key&peer&topic&timeout", this::send)
        .later("POST /v1/broadcast?topic&prefix&timeout", this::broadcast)
        .later("POST /v1/query?topic&prefix&timeout", this::query)
        .now("POST /v1/replies/*", this::reply)
        .now("PUT /v1/tags", this::tags)
        .raw(
            "GET /v1/events?topic",
            request -> new Response.Streamed(new EventStream(internals, request)));
  }

  private static <T> T timed(
      Request request, Supplier<T> withoutTimeout, Function<Duration, T> withTimeout) {
    String timeout = request.optional("timeout");
    return timeout == null ? withoutTimeout.get() : withTimeout.apply(Durations.parse(timeout));
  }

  private CompletableFuture<JsonNode> range(Request request) {
    String prefix = request.optional("prefix");
    String from = request.optional("from", "");
    String to = request.optional("to", "");
    if (prefix != null && !(from.isEmpty() && to.isEmpty())) {
      throw new HttpError(400, "give either 'prefix' or 'from' and 'to'");
    }
    String until = to.isEmpty() ? null : to;
    return timed(
            request,
            () -> prefix != null ? peer.rangeWithPrefix(prefix) : peer.range(from, until),
            timeout ->
                prefix != null
                    ? peer.rangeWithPrefix(prefix, timeout)
                    : peer.range(from, until, timeout))
        .thenApply(range -> Json.members(range.members()).put("complete", range.complete()));
  }

  private JsonNode place(Request request) {
    int replicas = (int) Math.max(0, Math.min(request.number("replicas", 1), Integer.MAX_VALUE));
    return Json.members(
        peer.place(request.required("key"), replicas, request.optional("prefix", "")));
  }

  private CompletableFuture<JsonNode> send(Request request) {
    String name = request.optional("peer");
    if ((name == null) == (request.optional("key") == null)) {
      throw new HttpError(400, "give either 'key' or 'peer'");
    }
    String topic = request.optional("topic", "");
    Payload payload = request.payload();
    return timed(
            request,
            () ->
                name != null
                    ? peer.sendToPeer(name, topic, payload)
                    : peer.send(request.required("key"), topic, payload),
            timeout ->
                name != null
                    ? peer.sendToPeer(name, topic, payload, timeout)
                    : peer.send(request.required("key"), topic, payload, timeout))
        .thenApply(owner -> Json.object().set("owner", Json.member(owner)));
  }

  private CompletableFuture<JsonNode> broadcast(Request request) {
    String prefix = request.optional("prefix", "");
    String topic = request.optional("topic", "");
    return timed(
            request,
            () -> peer.broadcast(prefix, topic, request.payload()),
            timeout -> peer.broadcast(prefix, topic, request.payload(), timeout))
        .thenApply(
            result ->
                Json.object().put("reached", result.reached()).put("complete", result.complete()));
  }

  private CompletableFuture<JsonNode> query(Request request) {
    Duration timeout = Durations.parse(request.optional("timeout", "5s"));
    String prefix = request.optional("prefix", "");
    return peer.query(prefix, request.optional("topic", ""), request.payload(), timeout)
        .thenApply(Json::replies);
  }

  private JsonNode reply(Request request) {
    if (!internals.reply(request.lastSegment(), request.payload())) {
      throw new HttpError(
          404, "no query with this id is waiting; it has timed out or been answered");
    }
    return Json.object();
  }

  private JsonNode tags(Request request) {
    JsonNode body = Json.parse(request.payload().bytes());
    JsonNode given = body.path("tags").isObject() && body.size() == 1 ? body.path("tags") : body;
    if (!given.isObject() || !given.valueStream().allMatch(JsonNode::isString)) {
      throw new HttpError(400, "the body is a JSON object of strings, such as {\"role\": \"db\"}");
    }
    peer.setTags(
        given
            .propertyStream()
            .collect(Collectors.toMap(Map.Entry::getKey, tag -> tag.getValue().asString())));
    return Json.member(peer.self());
  }
}

package dev.diadem.internal.http;

import dev.diadem.internal.identity.Durations;
import dev.diadem.internal.runtime.api.RunningPeer;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;

/** The routes with which applications use the overlay. */
final class ApplicationRoutes {
  private final RunningPeer peer;

  private ApplicationRoutes(RunningPeer peer) {
    this.peer = peer;
  }

  static Routes add(Routes routes, RunningPeer peer) {
    var self = new ApplicationRoutes(peer);
    return routes
        .later(
            "GET /v1/lookup?key",
            request -> answer(peer.lookup(request.required("key")), Json::lookup))
        .later("GET /v1/range?from&to&prefix", self::range)
        .now("GET /v1/place?key&replicas&prefix", self::place)
        .now(
            "GET /v1/leader",
            request -> Response.json(Json.object().set("leader", Json.member(peer.leader()))))
        .later("POST /v1/send?key&peer&topic", self::send)
        .later("POST /v1/broadcast?topic&prefix", self::broadcast)
        .later("POST /v1/query?topic&prefix&timeout", self::query)
        .now("POST /v1/replies/*", self::reply)
        .now("PUT /v1/tags", self::tags)
        .now(
            "GET /v1/events?topic",
            request -> new Response.Streamed(new EventStream(peer, request.all("topic"))));
  }

  private static <T> CompletableFuture<Response> answer(
      CompletableFuture<T> result, Function<T, JsonNode> shape) {
    return result.thenApply(shape).thenApply(Response::json);
  }

  private CompletableFuture<Response> range(Request request) {
    String prefix = request.optional("prefix");
    String from = request.optional("from", "");
    String to = request.optional("to", "");
    if (prefix != null && !(from.isEmpty() && to.isEmpty())) {
      throw new HttpError(400, "give either 'prefix' or 'from' and 'to'");
    }
    return answer(
        prefix != null ? peer.rangeWithPrefix(prefix) : peer.range(from, to.isEmpty() ? null : to),
        range -> Json.members(range.members()).put("complete", range.complete()));
  }

  private Response place(Request request) {
    int replicas = (int) Math.max(0, Math.min(request.number("replicas", 1), Integer.MAX_VALUE));
    return Response.json(
        Json.members(
            peer.place(request.required("key"), replicas, request.optional("prefix", ""))));
  }

  private CompletableFuture<Response> send(Request request) {
    String name = request.optional("peer");
    if ((name == null) == (request.optional("key") == null)) {
      throw new HttpError(400, "give either 'key' or 'peer'");
    }
    String topic = request.optional("topic", "");
    return answer(
        name != null
            ? peer.sendToPeer(name, topic, request.payload())
            : peer.send(request.required("key"), topic, request.payload()),
        owner -> Json.object().set("owner", Json.member(owner)));
  }

  private CompletableFuture<Response> broadcast(Request request) {
    return answer(
        peer.broadcast(
            request.optional("prefix", ""), request.optional("topic", ""), request.payload()),
        result ->
            Json.object().put("reached", result.reached()).put("complete", result.complete()));
  }

  private CompletableFuture<Response> query(Request request) {
    Duration timeout = Durations.parse(request.optional("timeout", "5s"));
    return answer(
        peer.query(
            request.optional("prefix", ""),
            request.optional("topic", ""),
            request.payload(),
            timeout),
        result ->
            Json.object()
                .set(
                    "replies",
                    Json.array(
                        result.replies(),
                        reply -> Json.withPayload(Json.object(), reply.from(), reply.payload())))
                .put("complete", result.complete()));
  }

  private Response reply(Request request) {
    if (!peer.reply(request.lastSegment(), request.payload())) {
      throw new HttpError(
          404, "no query with this id is waiting; it has timed out or been answered");
    }
    return Response.json(Json.object());
  }

  private Response tags(Request request) {
    JsonNode body = Json.parse(request.payload().bytes());
    JsonNode given = body.path("tags").isObject() && body.size() == 1 ? body.path("tags") : body;
    if (!given.isObject() || !given.valueStream().allMatch(JsonNode::isString)) {
      throw new HttpError(400, "the body is a JSON object of strings, such as {\"role\": \"db\"}");
    }
    peer.setTags(
        given
            .propertyStream()
            .collect(Collectors.toMap(Map.Entry::getKey, tag -> tag.getValue().asString())));
    return Response.json(Json.member(peer.self()));
  }
}

package dev.diadem.internal.http;

import dev.diadem.Peer;
import dev.diadem.QueryResult;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The routes of local algorithms. */
record AlgorithmRoutes(Peer peer, PeerInternals internals) {
  void addTo(Routes routes) {
    routes
        .now(
            "GET /v1/algorithms",
            request -> Json.object().set("algorithms", Json.strings(internals.algorithms())))
        .later("GET /v1/algorithms/*?all", this::results)
        .later(
            "POST /v1/reset?algorithm",
            request -> peer.reset(request.required("algorithm")).thenApply(done -> Json.object()));
  }

  private CompletableFuture<JsonNode> results(Request request) {
    String name = request.lastSegment();
    if (!request.flag("all")) {
      return CompletableFuture.completedFuture(Json.of(peer.algorithm(name)));
    }
    if (internals.isOnMessageSchedule(name)) {
      // This throws if the schedule is paused.
      JsonNode own = Json.of(peer.algorithm(name));
      if (!peer.isReady() || peer.neighbors().isEmpty()) {
        return CompletableFuture.completedFuture(alone(own));
      }
    }
    return internals.gatherAlgorithm(name).thenApply(result -> gathered(name, result));
  }

  /** Without an overlay nobody else can be asked. */
  private JsonNode alone(JsonNode own) {
    ObjectNode all = Json.object();
    all.putArray("peers").addObject().put("name", peer.self().name()).setAll((ObjectNode) own);
    return all.put("complete", peer.isReady()).put("alone", true);
  }

  private static JsonNode gathered(String name, QueryResult result) {
    ObjectNode all = Json.object();
    ArrayNode peers = all.putArray("peers");
    for (QueryResult.Reply reply : result.replies()) {
      if (reply.payload().size() > 0) {
        peers
            .addObject()
            .put("name", reply.from())
            .setAll((ObjectNode) Json.parse(reply.payload().bytes()));
      }
    }
    if (peers.isEmpty() && result.complete()) {
      throw new HttpError(
          404, "no peer runs the algorithm '" + name + "'; start the peers with --algorithm");
    }
    return all.put("complete", result.complete());
  }
}

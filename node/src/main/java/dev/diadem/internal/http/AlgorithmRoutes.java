package dev.diadem.internal.http;

import dev.diadem.internal.runtime.api.AlgorithmService;
import dev.diadem.internal.runtime.api.RunningPeer;
import java.util.concurrent.CompletableFuture;

/** The routes of local algorithms. */
final class AlgorithmRoutes {
  private AlgorithmRoutes() {}

  static Routes add(Routes routes, RunningPeer peer) {
    AlgorithmService service = peer.algorithms();
    return routes
        .now(
            "GET /v1/algorithms",
            request ->
                Response.json(Json.object().set("algorithms", Json.strings(service.names()))))
        .later(
            "GET /v1/algorithms/*?all",
            request ->
                (request.flag("all")
                        ? service.gather(request.lastSegment())
                        : CompletableFuture.completedFuture(service.result(request.lastSegment())))
                    .thenApply(Response::json))
        .later(
            "POST /v1/reset?algorithm",
            request ->
                peer.reset(request.required("algorithm"))
                    .thenApply(done -> Response.json(Json.object())));
  }
}

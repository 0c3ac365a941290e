package dev.diadem.internal.http;

import dev.diadem.internal.security.ClusterKey;
import dev.diadem.internal.security.KeyRotation;
import tools.jackson.databind.node.ObjectNode;

/** The routes of a key rotation. A key goes in as a body, and only fingerprints come out. */
public final class KeyRoutes {
  private KeyRoutes() {}

  public static Routes add(Routes routes, KeyRotation rotation) {
    return routes
        .later(
            "GET /v1/keys", request -> rotation.list().thenApply(ring -> Response.json(json(ring))))
        .later(
            "POST /v1/keys/install",
            request -> {
              ClusterKey key = ClusterKey.parse(request.payload().text());
              return rotation
                  .install(key)
                  .thenApply(
                      ring -> Response.json(json(ring).put("fingerprint", key.fingerprint())));
            })
        .later(
            "POST /v1/keys/use?fingerprint",
            request ->
                rotation
                    .use(request.required("fingerprint"))
                    .thenApply(ring -> Response.json(json(ring))))
        .later(
            "POST /v1/keys/remove?fingerprint",
            request ->
                rotation
                    .remove(request.required("fingerprint"))
                    .thenApply(ring -> Response.json(json(ring))));
  }

  private static ObjectNode json(KeyRotation.Ring ring) {
    return Json.object()
        .set(
            "peers",
            Json.array(
                ring.holders(),
                holder ->
                    Json.object()
                        .put("name", holder.name())
                        .set("keys", Json.strings(holder.fingerprints()))
                        .put("error", holder.error())))
        .put(
            "complete",
            ring.complete() && ring.holders().stream().allMatch(holder -> holder.error() == null));
  }
}

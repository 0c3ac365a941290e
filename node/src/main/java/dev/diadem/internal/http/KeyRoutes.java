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
            "GET /v1/keys",
            request -> rotation.list().thenApply(keyring -> Response.json(json(keyring))))
        .later(
            "POST /v1/keys/install",
            request -> {
              ClusterKey key = ClusterKey.parse(request.payload().text());
              return rotation
                  .install(key)
                  .thenApply(
                      keyring ->
                          Response.json(json(keyring).put("fingerprint", key.fingerprint())));
            })
        .later(
            "POST /v1/keys/use?fingerprint",
            request ->
                rotation
                    .use(request.required("fingerprint"))
                    .thenApply(keyring -> Response.json(json(keyring))))
        .later(
            "POST /v1/keys/remove?fingerprint",
            request ->
                rotation
                    .remove(request.required("fingerprint"))
                    .thenApply(keyring -> Response.json(json(keyring))));
  }

  private static ObjectNode json(KeyRotation.Keyring keyring) {
    return Json.object()
        .set(
            "peers",
            Json.array(
                keyring.holders(),
                holder ->
                    Json.object()
                        .put("name", holder.name())
                        .set("keys", Json.strings(holder.fingerprints()))
                        .put("error", holder.error())))
        .put(
            "complete",
            keyring.complete()
                && keyring.holders().stream().allMatch(holder -> holder.error() == null));
  }
}

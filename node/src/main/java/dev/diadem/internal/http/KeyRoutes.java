package dev.diadem.internal.http;

import dev.diadem.internal.security.ClusterKey;
import dev.diadem.internal.security.KeyRotation;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The routes of a key rotation. A key goes in as a body, and only fingerprints come out. */
public record KeyRoutes(KeyRotation rotation) {
  public Routes addTo(Routes routes) {
    return routes
        .later("GET /v1/keys", request -> json(rotation.list()))
        .later("POST /v1/keys/install", this::install)
        .later(
            "POST /v1/keys/use?fingerprint",
            request -> json(rotation.use(request.required("fingerprint"))))
        .later(
            "POST /v1/keys/remove?fingerprint",
            request -> json(rotation.remove(request.required("fingerprint"))));
  }

  private CompletableFuture<JsonNode> install(Request request) {
    ClusterKey key = ClusterKey.parse(request.payload().text());
    return json(rotation.install(key))
        .thenApply(json -> json.put("fingerprint", key.fingerprint()));
  }

  private static CompletableFuture<ObjectNode> json(CompletableFuture<KeyRotation.Keyring> step) {
    return step.thenApply(
        keyring -> {
          boolean refused = keyring.holders().stream().anyMatch(holder -> holder.error() != null);
          return Json.object()
              .set("peers", Json.array(keyring.holders(), KeyRoutes::holder))
              .put("complete", keyring.complete() && !refused);
        });
  }

  private static JsonNode holder(KeyRotation.Holder holder) {
    return Json.object()
        .put("name", holder.name())
        .set("keys", Json.strings(holder.fingerprints()))
        .put("error", holder.error());
  }
}

package dev.diadem.internal.http;

import dev.diadem.Directory;
import dev.diadem.Payload;
import dev.diadem.internal.identity.Durations;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** The routes of the directory. Its events are in the {@link EventStream}. */
record DirectoryRoutes(Directory directory) {
  void addTo(Routes routes) {
    routes
        .later("PUT /v1/directory?key&ttl", request -> answerOf(publish(request)))
        .later(
            "DELETE /v1/directory?key",
            request -> answerOf(directory.withdraw(request.required("key"))))
        .later("GET /v1/directory?key&nearest", this::find);
  }

  private static CompletableFuture<JsonNode> answerOf(CompletableFuture<Void> write) {
    return write.thenApply(done -> Json.object());
  }

  private CompletableFuture<Void> publish(Request request) {
    String key = request.required("key");
    String ttl = request.optional("ttl");
    Payload value = request.payload();
    if (value.size() > Directory.MAX_VALUE_BYTES) {
      throw new HttpError(
          413, "a directory value has at most 4 KiB, not " + value.size() + " bytes");
    }
    return ttl == null
        ? directory.publish(key, value)
        : directory.publish(key, value, Durations.parse(ttl));
  }

  private CompletableFuture<JsonNode> find(Request request) {
    String key = request.required("key");
    return (request.flag("nearest") ? directory.findNearest(key) : directory.find(key))
        .thenApply(Json::directory);
  }
}

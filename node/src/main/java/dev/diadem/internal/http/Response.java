package dev.diadem.internal.http;

import io.netty.channel.ChannelHandler;
import tools.jackson.databind.JsonNode;

/** What a route answers. */
public sealed interface Response {
  /** A complete body. */
  record Whole(int status, String type, String body) implements Response {}

  /** Takes over the connection for as long as the client stays. */
  record Streamed(ChannelHandler handler) implements Response {}

  static Response json(JsonNode body) {
    return new Whole(200, "application/json", JsonText.write(body) + "\n");
  }

  static Whole error(int status, String message) {
    return new Whole(
        status, "application/json", JsonText.write(Json.object().put("error", message)) + "\n");
  }
}

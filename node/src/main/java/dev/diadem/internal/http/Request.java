package dev.diadem.internal.http;

import com.google.protobuf.ByteString;
import dev.diadem.Payload;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a route gets to see of an HTTP request. */
public final class Request {
  private final String path;
  private final Map<String, List<String>> parameters;
  private final Payload payload;
  private final HttpVersion version;

  Request(FullHttpRequest request) {
    this.version = request.protocolVersion();
    this.payload = Payload.of(ByteBufUtil.getBytes(request.content()));
    // Decoded byte for byte first, so that raw and percent-encoded UTF-8 are read alike, and
    // strictly.
    // Past its limit the decoder drops parameters in silence. The URL's length bounds their number.
    var uri =
        new QueryStringDecoder(
            request.uri(), StandardCharsets.ISO_8859_1, true, Integer.MAX_VALUE, true);
    try {
      this.path = uri.path();
      this.parameters = uri.parameters();
    } catch (IllegalArgumentException e) {
      throw new HttpError(400, "the URL has a broken percent-escape; write % as %25");
    }
  }

  Payload payload() {
    return payload;
  }

  HttpVersion version() {
    return version;
  }

  String path() {
    return path;
  }

  Set<String> parameterNames() {
    return parameters.keySet();
  }

  public List<String> all(String name) {
    return parameters.getOrDefault(name, List.of()).stream().map(raw -> utf8(name, raw)).toList();
  }

  public @Nullable String optional(String name) {
    List<String> values = all(name);
    if (values.size() > 1) {
      throw new HttpError(400, "the parameter '" + name + "' is given more than once");
    }
    return values.isEmpty() ? null : values.get(0);
  }

  public String optional(String name, String otherwise) {
    return Objects.requireNonNullElse(optional(name), otherwise);
  }

  public String required(String name) {
    String value = optional(name);
    if (value == null) {
      throw new HttpError(400, "the parameter '" + name + "' is missing");
    }
    return value;
  }

  public long number(String name, long otherwise) {
    try {
      return Long.parseLong(optional(name, Long.toString(otherwise)));
    } catch (NumberFormatException e) {
      throw new HttpError(400, "the parameter '" + name + "' is not a whole number");
    }
  }

  public boolean flag(String name) {
    return switch (optional(name, "false")) {
      case "true", "" -> true;
      case "false" -> false;
      default -> throw new HttpError(400, "the parameter '" + name + "' is true or false");
    };
  }

  private static String utf8(String name, String raw) {
    var bytes = ByteString.copyFrom(raw, StandardCharsets.ISO_8859_1);
    if (!bytes.isValidUtf8()) {
      throw new HttpError(400, "the parameter '" + name + "' is not UTF-8");
    }
    return bytes.toStringUtf8();
  }

  String lastSegment() {
    return path().substring(path().lastIndexOf('/') + 1);
  }
}

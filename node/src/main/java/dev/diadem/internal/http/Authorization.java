package dev.diadem.internal.http;

import dev.diadem.internal.security.Token;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import java.net.InetAddress;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Decides who may use the API, from a request's head alone. */
public final class Authorization {
  private static final Pattern LOOPBACK_HOST =
      Pattern.compile("(?i)(localhost|127(\\.\\d{1,3}){3}|\\[::1])(:\\d+)?");

  private final @Nullable Token token;
  private final boolean loopback;

  public Authorization(@Nullable Token token, InetAddress bound) {
    this.token = token;
    this.loopback = bound.isLoopbackAddress();
  }

  /** Why the request is refused, or null. Whatever is not open needs the token or loopback. */
  @Nullable HttpError refusal(HttpRequest request, Routes routes) {
    if (routes.isOpen(request.uri().split("\\?", 2)[0])) {
      return null;
    }
    HttpHeaders headers = request.headers();
    String host = headers.get(HttpHeaderNames.HOST, "localhost");
    String origin = headers.get(HttpHeaderNames.ORIGIN);
    boolean foreign =
        origin != null && !origin.replaceFirst("^https?://", "").equalsIgnoreCase(host);
    if (foreign || headers.get("sec-fetch-site", "none").endsWith("-site")) {
      return new HttpError(403, "a web page from another origin may not use this API");
    }
    if (token != null) {
      return token.accepts(headers.get(HttpHeaderNames.AUTHORIZATION, ""))
          ? null
          : new HttpError(401, "this needs the peer's bearer token; give it with --token-file");
    }
    if (!loopback) {
      return new HttpError(
          403,
          "beyond loopback this needs a bearer token, and the peer has none; start it with --token-file");
    }
    // A page can point a name of its own at 127.0.0.1, which makes it the same origin to the
    // browser.
    return LOOPBACK_HOST.matcher(host).matches()
        ? null
        : new HttpError(
            403, "without --token-file the API answers only to localhost, 127.0.0.1 or [::1]");
  }
}

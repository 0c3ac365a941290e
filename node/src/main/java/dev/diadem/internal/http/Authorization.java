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
  public static final String NEEDS_TOKEN =
      "this needs the peer's bearer token; give it with --token-file";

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
    if (isFromForeignPage(headers, host)) {
      return new HttpError(403, "a web page from another origin may not use this API");
    }
    if (token != null) {
      return token.accepts(headers.get(HttpHeaderNames.AUTHORIZATION, ""))
          ? null
          : new HttpError(401, NEEDS_TOKEN);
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

  /**
   * Behind a proxy, Origin differs from Host for our own page too. Browsers say which it is only
   * over HTTPS and on localhost. Elsewhere a header of the page's own shows it, since another
   * origin may add none without our consent to a preflight, which we never give.
   */
  private static boolean isFromForeignPage(HttpHeaders headers, String host) {
    String site = headers.get("sec-fetch-site", "none");
    String origin = headers.get(HttpHeaderNames.ORIGIN);
    return site.endsWith("-site")
        || (origin != null
            && !origin.replaceFirst("^https?://", "").equalsIgnoreCase(host)
            && !site.equals("same-origin")
            && !"diadem".equals(headers.get(HttpHeaderNames.X_REQUESTED_WITH)));
  }
}

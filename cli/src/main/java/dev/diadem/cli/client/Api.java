package dev.diadem.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.cli.output.CommandFailure;
import dev.diadem.internal.http.Authorization;
import dev.diadem.internal.http.JsonText;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.security.Token;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.MalformedURLException;
import java.net.Proxy;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.StringJoiner;
import java.util.function.Predicate;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;

/** A client of one peer's HTTP API. Every failure becomes a {@link CommandFailure}. */
public final class Api {
  private static final int CONNECT_MILLIS = 3000;
  private static final int READ_MILLIS = 70_000;

  private final String base;

  private final @Nullable Token token;
  private final @Nullable SSLSocketFactory trust;
  private final int readMillis;

  public Api(String url, @Nullable Token token) {
    this(url, token, null);
  }

  /** With a factory, HTTPS trusts only what that does. */
  Api(String url, @Nullable Token token, @Nullable SSLSocketFactory trust) {
    this(url, token, trust, READ_MILLIS);
  }

  private Api(String url, @Nullable Token token, @Nullable SSLSocketFactory trust, int readMillis) {
    this.trust = trust;
    this.readMillis = readMillis;
    this.token = token;
    this.base = (url.contains("://") ? url : "http://" + url).strip().replaceFirst("/+$", "");
    try {
      var uri = new URI(base);
      if (uri.getRawAuthority() == null
          || uri.toURL().getPort() > 65535
          || !uri.getScheme().matches("https?")) {
        throw new URISyntaxException(base, "no host");
      }
    } catch (URISyntaxException | MalformedURLException | IllegalArgumentException e) {
      throw new BadValue("--api: '" + url + "' is not a URL such as http://127.0.0.1:7471");
    }
  }

  /**
   * The API of another member, which is assumed to serve it as this one does, on the host that it
   * advertises.
   */
  public Api of(JsonNode member) {
    if (!member.path("httpPort").isInt()) {
      throw new CommandFailure(
          member.path("name").asString()
              + " serves no HTTP, so nothing was done; use --api on each peer that does");
    }
    return new Api(
        base.substring(0, base.indexOf("://") + 3)
            + member
                .path("address")
                .asString()
                .replaceFirst("\\d+$", member.path("httpPort").asString()),
        token,
        trust);
  }

  /** The same API, for a call whose transfer may take as long as any. */
  public Api patient() {
    return within(Duration.ofNanos(TimeLimit.LONGEST).plusMillis(READ_MILLIS));
  }

  /** The same API, for calls that fail once it has been silent for this long. */
  public Api within(Duration silence) {
    return new Api(base, token, trust, (int) silence.toMillis());
  }

  public String url() {
    return base;
  }

  /** A path with a query of alternating names and values. Pairs with a null value are left out. */
  public static String path(String route, @Nullable Object... query) {
    var parts = new StringJoiner("&", route.contains("?") ? "&" : "?", "").setEmptyValue("");
    for (int i = 0; i < query.length; i += 2) {
      if (query[i + 1] != null) {
        parts.add(query[i] + "=" + URLEncoder.encode(String.valueOf(query[i + 1]), UTF_8));
      }
    }
    return route + parts;
  }

  public JsonNode get(String path) {
    return call("GET", path, null);
  }

  public JsonNode post(String path) {
    return call("POST", path, new byte[0]);
  }

  /** A call with a body has an effect. It is made once, whatever becomes of the connection. */
  public JsonNode call(String method, String path, byte @Nullable [] body) {
    HttpURLConnection connection = connect(method, path, body);
    try (InputStream in = exchange(connection, body)) {
      byte[] answer = in.readAllBytes();
      if (answer.length < connection.getContentLengthLong()) {
        throw new EOFException("its answer broke off");
      }
      return JsonText.read(answer);
    } catch (JacksonException e) {
      throw notDiadem();
    } catch (IOException e) {
      throw body == null ? unreachable(e) : outcomeUnknown(e);
    }
  }

  /** Reads server-sent events until the peer stops or the reader returns false. */
  public void events(Predicate<JsonNode> reader) {
    stream("/v1/events", reader);
  }

  /** Likewise without being a listener for any message, since none has a reserved topic. */
  public void changes(Predicate<JsonNode> reader) {
    stream(path("/v1/events", "topic", Delivery.RESERVED), reader);
  }

  /** Likewise with the answers for a key of the directory. */
  public void directoryEvents(String key, Predicate<JsonNode> reader) {
    stream(path("/v1/events", "directory", key), reader);
  }

  private void stream(String path, Predicate<JsonNode> reader) {
    InputStream stream;
    try {
      stream = exchange(connect("GET", path, null), null);
    } catch (IOException e) {
      throw unreachable(e);
    }
    try (var lines = new BufferedReader(new InputStreamReader(stream, UTF_8))) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        if (line.startsWith("data:")
            && !reader.test(JsonText.read(line.substring(5).getBytes(UTF_8)))) {
          return;
        }
      }
    } catch (IOException | JacksonException e) {
      // The same as an orderly end.
    }
    throw new CommandFailure("the peer at " + base + " ended the stream; it has probably stopped");
  }

  /** Sends nothing yet, so a failure here has had no effect. */
  private HttpURLConnection connect(String method, String path, byte @Nullable [] body) {
    try {
      var connection =
          (HttpURLConnection) URI.create(base + path).toURL().openConnection(Proxy.NO_PROXY);
      if (trust != null && connection instanceof HttpsURLConnection secure) {
        secure.setSSLSocketFactory(trust);
      }
      connection.setConnectTimeout(CONNECT_MILLIS);
      connection.setReadTimeout(readMillis);
      connection.setInstanceFollowRedirects(false);
      connection.setRequestMethod(method);
      if (token != null) {
        connection.setRequestProperty("Authorization", token.header());
      }
      if (body != null) {
        connection.setRequestProperty("Content-Type", "application/octet-stream");
        connection.setDoOutput(true);
        // In any other mode, the JDK repeats a request whose connection drops.
        connection.setFixedLengthStreamingMode(body.length);
      }
      connection.connect();
      return connection;
    } catch (IOException e) {
      throw unreachable(e);
    }
  }

  private InputStream exchange(HttpURLConnection connection, byte @Nullable [] body)
      throws IOException {
    if (body != null) {
      try (OutputStream out = connection.getOutputStream()) {
        out.write(body);
      }
    }
    int status = connection.getResponseCode();
    if (status == HttpURLConnection.HTTP_UNAUTHORIZED) {
      // The JDK discards the body of this answer to a streamed request.
      throw new CommandFailure(Authorization.NEEDS_TOKEN);
    }
    if (status / 100 != 2) {
      throw refusal(connection);
    }
    return connection.getInputStream();
  }

  private RuntimeException refusal(HttpURLConnection connection) throws IOException {
    try (InputStream in = connection.getErrorStream()) {
      JsonNode error = in == null ? null : JsonText.read(in.readAllBytes()).get("error");
      if (error == null || !error.isString()) {
        return notDiadem();
      }
      return connection.getResponseCode() == 400
          ? new BadValue(error.asString())
          : new CommandFailure(error.asString());
    } catch (JacksonException e) {
      return notDiadem();
    }
  }

  private CommandFailure notDiadem() {
    return new CommandFailure(base + " does not answer like a Diadem peer; check --api");
  }

  private CommandFailure outcomeUnknown(IOException e) {
    return new CommandFailure(
        "outcome unknown: the connection to %s failed during the call (%s), which may or may not have had its effect"
            .formatted(base, e.getMessage()));
  }

  private CommandFailure unreachable(IOException e) {
    if (e instanceof SSLException handshake) {
      return new CommandFailure("cannot use " + base + ": " + Trust.explain(handshake));
    }
    String cause = e instanceof UnknownHostException ? "unknown host" : e.getMessage();
    return new CommandFailure(
        "cannot reach " + base + ": " + cause + "; start a peer there, or set --api or DIADEM_API");
  }
}

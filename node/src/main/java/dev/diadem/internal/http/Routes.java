package dev.diadem.internal.http;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.log.QueuedLog;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A table of routes, and the translation of their exceptions into statuses. */
public final class Routes {
  private static final QueuedLog LOG = new QueuedLog("dev.diadem.Peer");

  private static final String PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8";

  private record Target(
      Set<String> parameters, Function<Request, CompletableFuture<Response>> handler) {}

  /** By path, and then by method. */
  private final Map<String, Map<String, Target>> table = new HashMap<>();

  /** The routes that every Diadem process has. {@code ping} asks the protocol thread. */
  public static Routes basic(
      Supplier<CompletableFuture<Void>> ping,
      Supplier<@Nullable String> whyNotReady,
      Supplier<String> metrics) {
    return new Routes()
        .later(
            "GET /healthz",
            request -> ping.get().thenApply(alive -> Json.object().put("status", "ok")))
        .later(
            "GET /readyz", request -> ping.get().thenApply(alive -> readiness(whyNotReady.get())))
        .raw("GET /metrics", request -> new Response.Whole(200, PROMETHEUS_TEXT, metrics.get()));
  }

  private static JsonNode readiness(@Nullable String whyNot) {
    if (whyNot != null) {
      throw new HttpError(503, whyNot);
    }
    return Json.object().put("status", "ready");
  }

  private Routes add(String route, Function<Request, CompletableFuture<Response>> handler) {
    List<String> parts = List.of(route.split("[ ?&]", -1));
    table
        .computeIfAbsent(parts.get(1), unused -> new TreeMap<>())
        .put(parts.get(0), new Target(new TreeSet<>(parts.subList(2, parts.size())), handler));
    return this;
  }

  /**
   * Adds a route that answers with JSON once it has it. A route is given as {@code "GET
   * /path?first&second"}, with every parameter that it takes.
   */
  Routes later(String route, Function<Request, CompletableFuture<? extends JsonNode>> handler) {
    return add(route, request -> handler.apply(request).thenApply(Response::json));
  }

  /** Likewise for one that answers at once. */
  Routes now(String route, Function<Request, JsonNode> handler) {
    return raw(route, handler.andThen(Response::json));
  }

  /** Likewise for one whose answer is no JSON. */
  Routes raw(String route, Function<Request, Response> handler) {
    return add(route, handler.andThen(CompletableFuture::completedFuture));
  }

  /**
   * Whether anybody may ask for this path, exactly as written. Those outside the API hold no
   * secret.
   */
  boolean isOpen(String rawPath) {
    return table.containsKey(rawPath) && !rawPath.startsWith("/v1/");
  }

  /** Each route as {@code "GET /path [first, second]"}, to hold its description against. */
  List<String> list() {
    var routes = new ArrayList<String>();
    table.forEach(
        (path, methods) ->
            methods.forEach(
                (method, target) -> routes.add(method + " " + path + " " + target.parameters)));
    return routes;
  }

  /** The methods that a path takes, for the {@code Allow} header. */
  Set<String> methods(String path) {
    return targets(path).keySet();
  }

  /** A route that ends in {@code /*} takes any last segment. */
  private Map<String, Target> targets(String path) {
    return table.getOrDefault(
        path, table.getOrDefault(path.substring(0, path.lastIndexOf('/') + 1) + "*", Map.of()));
  }

  CompletableFuture<Response> answer(String method, Request request) {
    Map<String, Target> methods = targets(request.path());
    if (methods.isEmpty()) {
      throw new HttpError(404, "there is no such route; see docs/http.md");
    }
    // Not for the API, where a HEAD of the events would take messages and show them to nobody.
    Target target = methods.get(method.equals("HEAD") && isOpen(request.path()) ? "GET" : method);
    if (target == null) {
      throw new HttpError(405, "this route takes " + String.join(" or ", methods.keySet()));
    }
    // A mistyped filter would otherwise widen a request in silence.
    if (request.path().startsWith("/v1/")
        && !target.parameters.containsAll(request.parameterNames())) {
      String known = target.parameters.isEmpty() ? "none" : String.join(", ", target.parameters);
      throw new HttpError(400, "unknown parameter; this route takes " + known);
    }
    return target.handler.apply(request);
  }

  static Response.Whole failure(Throwable thrown) {
    Throwable cause =
        thrown instanceof CompletionException && thrown.getCause() != null
            ? thrown.getCause()
            : thrown;
    String message = String.valueOf(cause.getMessage());
    if (cause instanceof HttpError error) {
      return Response.error(error.status(), message);
    } else if (cause instanceof BadValue) {
      return Response.error(400, message);
    } else if (cause instanceof DiademException known) {
      return Response.error(status(known.reason()), message);
    }
    LOG.error("A bug was hit; please report it with this trace", cause);
    return Response.error(500, "internal error; see the peer's log");
  }

  private static int status(Reason reason) {
    return switch (reason) {
      case DISABLED -> 403;
      case NOT_FOUND -> 404;
      case NO_LISTENER, NEEDS_FULL_VIEW, NO_SUCCESSOR, NEEDS_UPGRADE, TOO_MANY_PEERS -> 409;
      case BUSY -> 429;
      case OUTCOME_UNKNOWN -> 504;
      case CLOSED, CANNOT_START, NAME_IN_USE -> 503;
    };
  }
}

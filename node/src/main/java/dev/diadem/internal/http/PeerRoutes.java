package dev.diadem.internal.http;

import dev.diadem.Member;
import dev.diadem.Peer;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.TagFilter;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.security.KeyRotation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The routes that inspect a peer and its overlay. */
public record PeerRoutes(Peer peer, PeerInternals internals) {

  /** Every route of a peer. */
  public static Routes of(
      Peer peer, PeerInternals internals, KeyRotation keys, Supplier<String> metrics) {
    var self = new PeerRoutes(peer, internals);
    Routes routes =
        new KeyRoutes(keys)
            .addTo(
                StaticFiles.addLivePage(Routes.basic(internals::ping, self::whyNotReady, metrics)));
    new ApplicationRoutes(peer, internals).addTo(routes);
    new DirectoryRoutes(peer.directory()).addTo(routes);
    new AlgorithmRoutes(peer, internals).addTo(routes);
    return routes
        .now("GET /v1/self", request -> self.describe())
        .now("GET /v1/members?all&prefix&tag", self::members)
        .now("GET /v1/prometheus/targets", request -> self.targets())
        .now("GET /v1/neighbors", request -> self.neighbors())
        .later("GET /v1/topology", request -> internals.crawl().thenApply(PeerRoutes::topology))
        .later("GET /v1/check", request -> internals.crawl().thenApply(PeerRoutes::check))
        .later("GET /v1/paths?all", self::paths)
        .later("POST /v1/join?address", self::join)
        .later("POST /v1/leave", request -> self.leave())
        .later("POST /v1/reload", request -> peer.reload().thenApply(Json::reload))
        .raw(
            "GET /v1/openapi.json", request -> StaticFiles.read("openapi.json", "application/json"))
        .now("POST /v1/chaos/corrupt?seed", self::corrupt);
  }

  private @Nullable String whyNotReady() {
    if (peer.isReady()) {
      return null;
    }
    return internals.status().leaving() ? "the peer is leaving" : "the peer has not joined yet";
  }

  private JsonNode members(Request request) {
    var members = new ArrayList<>(peer.members());
    if (request.flag("all")) {
      members.addAll(peer.departedMembers());
      members.sort(Comparator.comparing(member -> Key.of(member.name())));
    }
    String prefix = request.optional("prefix", "");
    members.removeIf(member -> !member.name().startsWith(prefix));
    var tags = new TagFilter(request.all("tag"));
    members.removeIf(member -> !tags.matches(member.tags()));
    return Json.members(members);
  }

  private JsonNode describe() {
    PeerInternals.Status status = internals.status();
    return Json.member(peer.self())
        .put("cluster", status.cluster())
        .put("incarnation", Json.hex(status.self().incarnation()))
        .put("bits", Json.hex(status.self().name().bits()))
        .put("view", status.tuning().localView() ? "local" : "full")
        .put("topology", Text.word(status.tuning().topology()))
        .put("chaos", status.chaos())
        .put("ready", peer.isReady())
        .set("range", Json.range(peer.ownedRange()));
  }

  /**
   * Prometheus HTTP service discovery. Each member's API is taken to be on the host that it
   * advertises, and to use TLS if ours does.
   */
  private JsonNode targets() {
    PeerInternals.Status status = internals.status();
    List<Member> serving =
        peer.members().stream().filter(member -> member.httpPort() != 0).toList();
    return Json.array(serving, member -> target(status, member));
  }

  private static JsonNode target(PeerInternals.Status status, Member member) {
    String api = member.address().replaceFirst("\\d+$", Integer.toString(member.httpPort()));
    ObjectNode labels = Json.object().put("cluster", status.cluster()).put("peer", member.name());
    return Json.object()
        .set("targets", Json.strings(List.of(api)))
        .set("labels", status.tls() ? labels.put("__scheme__", "https") : labels);
  }

  private JsonNode neighbors() {
    return Json.object()
        .set("neighbors", Json.array(peer.neighbors(), Json::member))
        .set("levels", Json.levels(internals.position().levels()));
  }

  private static ObjectNode check(PeerInternals.Crawl crawl) {
    return Json.legality(crawl.legality())
        .set(
            "relayed",
            Json.array(
                crawl.paths().stream().filter(path -> path.via().isPresent()).toList(),
                Json::pathWithSender));
  }

  private CompletableFuture<JsonNode> paths(Request request) {
    if (request.flag("all")) {
      return internals
          .crawl()
          .thenApply(
              crawl ->
                  Json.object()
                      .put("complete", crawl.complete())
                      .set("paths", Json.array(crawl.paths(), Json::pathWithSender)));
    }
    return CompletableFuture.completedFuture(
        Json.object().set("paths", Json.array(peer.paths(), Json::path)));
  }

  private static JsonNode topology(PeerInternals.Crawl crawl) {
    return Json.object()
        .set("peers", Json.array(crawl.peers(), PeerRoutes::position))
        .setAll(check(crawl).without("peers"));
  }

  private static JsonNode position(PeerInternals.Position position) {
    return Json.member(position.member())
        .put("bits", Json.hex(Name.of(position.member().name()).bits()))
        .set("neighbors", Json.strings(position.neighbors()))
        .set("levels", Json.levels(position.levels()));
  }

  private CompletableFuture<JsonNode> join(Request request) {
    return peer.join(request.required("address"))
        .thenApply(member -> Json.object().set("member", Json.member(member)));
  }

  private CompletableFuture<JsonNode> leave() {
    return peer.leave().thenApply(left -> Json.object().put("oracleAgreed", left.oracleAgreed()));
  }

  private JsonNode corrupt(Request request) {
    long seed = request.number("seed", ThreadLocalRandom.current().nextInt(Integer.MAX_VALUE));
    PeerInternals.Position scrambled = internals.scramble(seed);
    ObjectNode state =
        Json.object()
            .set("neighbors", Json.strings(scrambled.neighbors()))
            .put("members", scrambled.members())
            .set("range", Json.range(scrambled.range()))
            .put("leader", Objects.toString(scrambled.leader(), null));
    return Json.object()
        .put("name", scrambled.member().name())
        .put("seed", seed)
        .set("state", state);
  }
}

package dev.diadem.internal.http;

import dev.diadem.Member;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.overlay.Topology;
import dev.diadem.internal.runtime.api.ApiValues;
import dev.diadem.internal.runtime.api.RunningPeer;
import dev.diadem.internal.services.survey.PeerReport;
import dev.diadem.internal.services.survey.Survey;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** The routes that inspect a peer and its overlay. */
public final class PeerRoutes {
  private final RunningPeer peer;

  private PeerRoutes(RunningPeer peer) {
    this.peer = peer;
  }

  public static Routes of(RunningPeer peer) {
    var self = new PeerRoutes(peer);
    Routes routes = LivePage.add(Routes.basic(self::whyNotReady, peer.meters()));
    KeyRoutes.add(routes, peer.keyRotation());
    ApplicationRoutes.add(routes, peer);
    return AlgorithmRoutes.add(routes, peer)
        .now("GET /v1/self", request -> self.describe())
        .now("GET /v1/members?all&prefix&tag", self::members)
        .now("GET /v1/prometheus/targets", request -> self.targets())
        .now("GET /v1/neighbors", request -> self.neighbors())
        .later("GET /v1/topology", request -> peer.survey(self::topology))
        .later(
            "GET /v1/check",
            request -> peer.check().thenApply(Json::legality).thenApply(Response::json))
        .later(
            "POST /v1/join?address",
            request ->
                peer.join(request.required("address"))
                    .thenApply(
                        member -> Response.json(Json.object().set("member", Json.member(member)))))
        .later(
            "POST /v1/leave",
            request ->
                peer.leave()
                    .thenApply(
                        left ->
                            Response.json(Json.object().put("oracleAgreed", left.oracleAgreed()))))
        .now("POST /v1/chaos/corrupt?seed", self::corrupt);
  }

  private @Nullable String whyNotReady() {
    if (peer.isReady()) {
      return null;
    }
    return peer.read(core -> core.env().leaving())
        ? "the peer is leaving"
        : "the peer has not joined yet";
  }

  private Response corrupt(Request request) {
    long seed = request.number("seed", ThreadLocalRandom.current().nextInt(Integer.MAX_VALUE));
    peer.corrupt(seed);
    return Response.json(Json.object().put("name", peer.self().name()).put("seed", seed));
  }

  private Response describe() {
    Profile self = peer.read(core -> core.env().profile());
    return Response.json(
        Json.member(ApiValues.member(self))
            .put("cluster", peer.cluster())
            .put("incarnation", Json.hex(self.ref().incarnation()))
            .put("bits", Json.hex(self.name().bits()))
            .put("view", peer.localView() ? "local" : "full")
            .put(
                "topology", Text.word(peer.read(core -> core.env().settings().tuning().topology())))
            .put("chaos", peer.chaos())
            .put("ready", peer.isReady())
            .set("range", Json.range(peer.ownedRange())));
  }

  private Response members(Request request) {
    var members = new ArrayList<>(peer.members());
    if (request.flag("all")) {
      members.addAll(peer.departedMembers());
      members.sort(Comparator.comparing(member -> Key.of(member.name())));
    }
    String prefix = request.optional("prefix", "");
    members.removeIf(member -> !member.name().startsWith(prefix));
    for (String tag : request.all("tag")) {
      String[] parts = tag.split("=", 2);
      members.removeIf(
          member ->
              parts.length == 1
                  ? !member.tags().containsKey(tag)
                  : !parts[1].equals(member.tags().get(parts[0])));
    }
    return Response.json(Json.members(members));
  }

  /**
   * Prometheus HTTP service discovery. Each member's API is taken to be on the host that it
   * advertises.
   */
  private Response targets() {
    List<Member> serving =
        peer.members().stream().filter(member -> member.httpPort() != 0).toList();
    return Response.json(
        Json.array(
            serving,
            member ->
                Json.object()
                    .set(
                        "targets",
                        Json.strings(
                            List.of(
                                member
                                    .address()
                                    .replaceFirst("\\d+$", Integer.toString(member.httpPort())))))
                    .set(
                        "labels",
                        Json.object().put("cluster", peer.cluster()).put("peer", member.name()))));
  }

  private Response neighbors() {
    List<Topology.Level> levels = peer.read(core -> core.overlay().levels());
    return Response.json(
        Json.object()
            .set("neighbors", Json.array(peer.neighbors(), Json::member))
            .set("levels", Json.levels(levels)));
  }

  private Response topology(Survey survey) {
    return Response.json(
        Json.object()
            .set("peers", Json.array(survey.reports(), this::position))
            .setAll(Json.legality(ApiValues.legality(survey, peer.topology())).without("peers")));
  }

  private JsonNode position(PeerReport report) {
    Name name = report.peer().name();
    return Json.member(ApiValues.member(report.peer()))
        .put("bits", Json.hex(name.bits()))
        .set("neighbors", Json.strings(report.neighbors().stream().map(PeerRef::name).toList()))
        .set("levels", Json.levels(report.levels()));
  }
}

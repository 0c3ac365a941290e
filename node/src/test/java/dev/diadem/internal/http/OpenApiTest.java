package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.diadem.Event;
import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.internal.runtime.api.LocalPeers;
import dev.diadem.internal.runtime.api.RunningPeer;
import dev.diadem.internal.security.ClusterKey;
import dev.diadem.internal.security.KeyRotation;
import io.swagger.v3.parser.OpenAPIV3Parser;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** Holds the description against the table of routes, and against what real peers answer. */
class OpenApiTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();
  @TempDir Path folder;

  private final Set<String> succeeded = new TreeSet<>();
  private JsonNode description;

  private RunningPeer start(String name, String key, Peer... seeds) throws IOException {
    return peers.start(
        LocalPeers.builder(name, seeds)
            .http("127.0.0.1:0")
            .tag("role", "db")
            .keyFile(Files.writeString(folder.resolve(name), key))
            .algorithm("unison")
            .enableChaos());
  }

  private JsonNode resolved(JsonNode node) {
    return node.has("$ref") ? description.at(node.path("$ref").asString().substring(1)) : node;
  }

  /** In the form of a route table. */
  private Set<String> operations() {
    var operations = new TreeSet<String>();
    for (var path : description.path("paths").properties()) {
      for (var method : path.getValue().properties()) {
        List<String> parameters =
            method
                .getValue()
                .path("parameters")
                .valueStream()
                .map(this::resolved)
                .filter(parameter -> parameter.path("in").asString().equals("query"))
                .map(parameter -> parameter.path("name").asString())
                .sorted()
                .toList();
        String route = path.getKey().replaceAll("\\{.*}", "*");
        operations.add(method.getKey().toUpperCase(Locale.ROOT) + " " + route + " " + parameters);
      }
    }
    return operations;
  }

  /** Clients must allow further fields, but today's peers may send none that is not described. */
  private static JsonNode closed(JsonNode node) {
    node.forEach(OpenApiTest::closed);
    if (node instanceof ObjectNode schema && schema.has("required") && schema.has("properties")) {
      schema.put("additionalProperties", false);
    }
    return node;
  }

  private void assertFits(JsonNode schema, JsonNode value) {
    ObjectNode root =
        ((ObjectNode) schema.deepCopy()).set("components", description.get("components"));
    assertThat(
            SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                .getSchema(root)
                .validate(value))
        .as("%s", value)
        .isEmpty();
  }

  /** A request is its method, its path and any body. */
  private JsonNode call(Peer peer, int status, String request) {
    String[] parts = (request + " ").split(" ", 3);
    HttpResponse<String> response =
        Http.of(peer).send(parts[0], parts[1], parts[2].strip().getBytes(UTF_8));
    assertThat(response.statusCode()).as("%s: %s", request, response.body()).isEqualTo(status);
    String path =
        description.path("paths").propertyNames().stream()
            .filter(template -> parts[1].matches(template.replaceAll("\\{.*}", ".+") + "(\\?.*)?"))
            .findFirst()
            .orElseThrow();
    JsonNode operation =
        description.path("paths").path(path).path(parts[0].toLowerCase(Locale.ROOT));
    String type = response.headers().firstValue("content-type").orElseThrow().split(";", 2)[0];
    JsonNode schema =
        resolved(operation.at("/responses/" + status)).path("content").path(type).path("schema");
    assertThat(schema.isObject()).as("%s may answer %d with %s", request, status, type).isTrue();
    JsonNode body =
        type.equals("application/json")
            ? Http.json(response.body())
            : StringNode.valueOf(response.body());
    assertFits(schema, body);
    if (status == 200) {
      succeeded.add(operation.path("operationId").asString());
    }
    return body;
  }

  @Test
  void itIsValidAndHasExactlyTheRoutesAndTheirParameters() throws IOException {
    RunningPeer a = start("a", ClusterKey.generate().encoded());
    description = Http.of(a).get("/v1/openapi.json");

    assertThat(new OpenAPIV3Parser().readContents(description.toString()).getMessages()).isEmpty();
    assertThat(operations())
        .containsExactlyInAnyOrderElementsOf(
            PeerRoutes.of(a, a.internals(), KeyRotation.alone("a", null), () -> "").list());
  }

  @Test
  void everyRoutesAnswersAndEveryEventFitIt() throws IOException {
    String key = ClusterKey.generate().encoded();
    RunningPeer a = start("a", key);
    description = closed(Http.of(a).get("/v1/openapi.json"));
    Iterator<JsonNode> stream = Http.of(a).events();
    succeeded.add("watch");
    var types = new TreeSet<String>();
    Function<String, JsonNode> awaitEvent =
        type -> {
          while (true) {
            JsonNode event = stream.next();
            assertFits(description.at("/components/schemas/Event"), event);
            types.add(event.path("type").asString());
            if (event.path("type").asString().equals(type)) {
              return event;
            }
          }
        };
    RunningPeer b = start("b", key, a);
    LocalPeers.awaitLegal(a, 2);
    String spare =
        call(a, 200, "POST /v1/keys/install " + ClusterKey.generate().encoded())
            .path("fingerprint")
            .asString();
    """
    GET /
    GET /page.css
    GET /page.js
    GET /graph.js
    GET /directory.js
    GET /reachability.js
    GET /healthz
    GET /readyz
    GET /metrics
    GET /v1/openapi.json
    GET /v1/prometheus/targets
    GET /v1/self
    GET /v1/members?all=true&tag=role
    GET /v1/neighbors
    GET /v1/paths
    GET /v1/paths?all=true
    GET /v1/topology
    GET /v1/check
    GET /v1/lookup?key=a
    GET /v1/lookup?key=a&by=hash&prefix=b
    PUT /v1/directory?key=db&ttl=1h value
    GET /v1/directory?key=db&nearest=true
    DELETE /v1/directory?key=other
    GET /v1/range?tag=role=db
    GET /v1/place?key=k&tag=role
    GET /v1/leader
    GET /v1/keys
    GET /v1/algorithms
    GET /v1/algorithms/unison
    GET /v1/algorithms/unison?all=true
    POST /v1/reset?algorithm=unison
    POST /v1/send?key=a hello
    POST /v1/broadcast?tag=role hello
    POST /v1/query?topic=ping&tag=role
    PUT /v1/tags {"role": "web"}
    POST /v1/leader/resign
    POST /v1/reload
    POST /v1/join?address=%s
    POST /v1/keys/use?fingerprint=%s
    POST /v1/keys/remove?fingerprint=%s
    """
        .formatted(a.self().address(), spare, ClusterKey.parse(key).fingerprint())
        .lines()
        .forEach(request -> call(b, 200, request));
    assertFits(
        description.at("/components/schemas/Event"),
        Json.event(new Event.DirectoryChange("db", a.directory().find("db").join())));
    var asked = b.query("a", "who", Payload.EMPTY, ofSeconds(30));
    call(a, 200, "POST /v1/replies/" + awaitEvent.apply("query").path("id").asString() + " me");
    assertThat(asked.join().complete()).isTrue();
    call(a, 400, "POST /v1/broadcast?tag==db");
    call(a, 404, "POST /v1/send?peer=nobody");
    call(a, 409, "POST /v1/send?peer=b");
    call(a, 413, "POST /v1/broadcast " + "x".repeat(Payload.MAX_BYTES + 1));
    call(b, 200, "POST /v1/leave");
    assertThat(awaitEvent.apply("left").at("/member/name").asString()).isEqualTo("b");
    LocalPeers.awaitLegal(a, 1);
    call(a, 409, "POST /v1/leader/resign");
    call(a, 200, "POST /v1/chaos/corrupt?seed=1");
    assertFits(description.at("/components/schemas/Event"), Json.event(new Event.Gap()));

    assertThat(succeeded)
        .containsExactlyInAnyOrderElementsOf(description.findValuesAsString("operationId"));
    assertThat(types).contains("snapshot", "joined", "updated", "ownership", "leader", "message");
  }
}

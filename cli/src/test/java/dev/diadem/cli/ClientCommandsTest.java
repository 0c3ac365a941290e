package dev.diadem.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Commands against a stand-in for a peer, which records the bodies of calls with an effect. */
class ClientCommandsTest {
  private final List<String> taken = new CopyOnWriteArrayList<>();
  private final StringWriter err = new StringWriter();
  private final StringWriter out = new StringWriter();
  private HttpServer peer;
  private volatile String state = "{\"tags\": {}}";
  private volatile HttpHandler then = exchange -> answer(exchange, 200, "{}");

  @BeforeEach
  void start() throws IOException {
    peer = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    peer.createContext(
        "/",
        exchange -> {
          if (exchange.getRequestMethod().equals("GET")) {
            answer(exchange, 200, state);
          } else {
            taken.add(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
            then.handle(exchange);
          }
        });
    peer.start();
  }

  @AfterEach
  void stop() {
    peer.stop(0);
  }

  private static void answer(HttpExchange exchange, int status, String body) throws IOException {
    exchange.sendResponseHeaders(status, body.length());
    exchange.getResponseBody().write(body.getBytes(UTF_8));
    exchange.close();
  }

  private int run(String line) {
    String api = " --api=127.0.0.1:" + peer.getAddress().getPort();
    return Main.run(
        new PrintWriter(out, true),
        new PrintWriter(err, true),
        Map.of(),
        line.replaceFirst("^\\w+", "$0" + api).split(" ", -1));
  }

  @ParameterizedTest
  @ValueSource(strings = {"send --key k x", "broadcast x", "query x", "leave", "tags a=b"})
  void aCallWhoseConnectionDropsIsMadeOnceAndItsOutcomeIsUnknown(String command) {
    then = HttpExchange::close;

    assertThat(run(command)).as(err.toString()).isOne();
    assertThat(taken).hasSize(1);
    assertThat(err.toString()).contains("outcome unknown");
  }

  @Test
  void soIsThatOfOneWhoseAnswerBreaksOff() {
    then =
        exchange -> {
          exchange.sendResponseHeaders(200, 100);
          exchange.getResponseBody().write("{\"own".getBytes(UTF_8));
          exchange.getResponseBody().flush();
          throw new IOException("the server closes the connection for this");
        };

    assertThat(run("send --key k x")).isOne();
    assertThat(err.toString()).contains("outcome unknown");
  }

  @ParameterizedTest
  @CsvSource({"hops, via, HOPS VIA", "web, gone, web gone", "eu, EU, eu EU"})
  void anAlgorithmsKeysAreCapitalizedOnlyWhereThatChangesNoMeaning(
      String first, String second, String headings) {
    state =
        """
        {"complete": true, "peers": [{"name": "web", "stable": true, "state": {"%s": 1, "%s": 2}}]}
        """
            .formatted(first, second);

    assertThat(run("algorithm mine")).as(err.toString()).isZero();
    assertThat(out.toString().replaceAll(" +", " ")).startsWith("PEER " + headings + " STABLE");
  }

  @Test
  void aCallThatReachedNobodyHasNoDoubtfulOutcome() {
    peer.stop(0);

    assertThat(run("send --key k x")).isOne();
    assertThat(err.toString()).contains("cannot reach").doesNotContain("outcome unknown");
  }

  @Test
  void aCallWithoutTheTokenIsToldSo() {
    then = exchange -> answer(exchange, 401, "{\"error\": \"give it with --token-file\"}");

    assertThat(run("send --key k x")).isOne();
    assertThat(err.toString()).contains("--token-file").doesNotContain("outcome unknown");
  }

  @ParameterizedTest
  @ValueSource(strings = {"-hot", "-Very", "-hh", "--helpful"})
  void aPayloadThatLooksLikeAnOptionIsRefusedAndCanBeSent(String text) {
    assertThat(run("send --key k " + text)).isEqualTo(2);
    assertThat(err.toString()).contains("'--'");
    assertThat(taken).isEmpty();

    assertThat(run("send --key k -- " + text)).isZero();
    assertThat(taken).containsExactly(text);
  }
}

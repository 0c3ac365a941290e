package dev.diadem;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class PeerBuilderTest {
  @Test
  void aBadValueIsBlamedOnItsMethod() {
    Map.<String, Consumer<PeerBuilder>>ofEntries(
            Map.entry("builder", builder -> Peer.builder("")),
            Map.entry("name", builder -> builder.name("")),
            Map.entry("bind", builder -> builder.bind("7470")),
            Map.entry("advertise", builder -> builder.advertise("a:b")),
            Map.entry("http", builder -> builder.http("a:b")),
            Map.entry("seed", builder -> builder.seed("a:0")),
            Map.entry("bootstrap", builder -> builder.bootstrap("a:0")),
            Map.entry("networkInterface", builder -> builder.networkInterface("10.0.0.0/99")),
            Map.entry("maxDatagram", builder -> builder.maxDatagram(1)),
            Map.entry("tag", builder -> builder.tag("k", "v".repeat(600))),
            Map.entry("failureTimeout", builder -> builder.failureTimeout(Duration.ZERO)),
            Map.entry("leaveTimeout", builder -> builder.leaveTimeout(Duration.ofDays(1))),
            Map.entry("linkCapacity", builder -> builder.linkCapacity(0)),
            Map.entry("keyFile", builder -> builder.keyFile(Path.of("no/such"))),
            Map.entry("tokenFile", builder -> builder.tokenFile(Path.of("no/such"))),
            Map.entry("algorithm", builder -> builder.algorithm("none")))
        .forEach(
            (method, call) ->
                assertThatThrownBy(() -> call.accept(Peer.builder("test")))
                    .isInstanceOf(IllegalArgumentException.class)
                    .hasMessageStartingWith(method + "(): ")
                    .hasMessageNotContaining("--"));
  }

  @Test
  void soAreSettingsThatContradictEachOther() {
    PeerBuilder builder = Peer.builder("test").bind("127.0.0.1:0").networkInterface("lo");

    assertThatThrownBy(builder::start)
        .hasMessageContainingAll("networkInterface()", "bind()")
        .hasMessageNotContaining("--");
  }
}

package dev.diadem.bench;

import dev.diadem.Payload;
import dev.diadem.Peer;
import dev.diadem.PeerBuilder;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An embedded peer with default settings. */
final class DiademMember implements CallMember {
  static final int FIRST_PORT = 7600;
  static final String TOPIC = "bench";

  /** A key that each member owns. */
  static final List<String> KEYS =
      IntStream.range(0, MEMBERS).mapToObj(index -> Contender.name(index) + "/key").toList();

  private final Peer peer;

  DiademMember(int index, @Nullable Path keyFile) {
    PeerBuilder builder =
        Peer.builder("bench")
            .name(Contender.name(index))
            .bind("127.0.0.1:" + (FIRST_PORT + index))
            .seed("127.0.0.1:" + FIRST_PORT);
    peer = (keyFile == null ? builder : builder.keyFile(keyFile)).start();
    var unused = peer.onMessage(TOPIC, message -> {});
  }

  @Override
  public boolean isReady() {
    return peer.members().size() == MEMBERS && peer.check().join().legal();
  }

  @Override
  public CompletableFuture<?> send(int to, byte[] payload) {
    return peer.send(KEYS.get(to), TOPIC, Payload.of(payload));
  }

  @Override
  public CompletableFuture<?> broadcast(byte[] payload) {
    return peer.broadcast("", TOPIC, Payload.of(payload))
        .thenAccept(
            result -> {
              if (!result.complete() || result.reached() != MEMBERS) {
                throw new IllegalStateException("incomplete: " + result);
              }
            });
  }
}

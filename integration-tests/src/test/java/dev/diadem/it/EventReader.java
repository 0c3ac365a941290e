package dev.diadem.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import tools.jackson.databind.JsonNode;

/** An event reader that is stalled until it is resumed. Each message starts with its number. */
final class EventReader implements AutoCloseable {
  private final Socket socket = new Socket();
  private final BufferedReader lines;
  final Set<Long> numbers = ConcurrentHashMap.newKeySet();
  final AtomicLong missed = new AtomicLong();

  EventReader(Daemon peer, String topic) throws IOException {
    socket.setReceiveBufferSize(64 << 10);
    socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), peer.port() + 1));
    String request = "GET /v1/events?topic=" + topic + " HTTP/1.0\r\nHost: localhost\r\n\r\n";
    socket.getOutputStream().write(request.getBytes(UTF_8));
    lines = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
    assertThat(lines.lines().anyMatch(line -> line.contains("snapshot"))).isTrue();
  }

  static byte[] message(long number, int size) {
    return ByteBuffer.allocate(size).putLong(number).array();
  }

  EventReader resume() {
    var thread =
        new Thread(
            () ->
                lines
                    .lines()
                    .filter(line -> line.startsWith("data:"))
                    .forEach(line -> take(Diadem.JSON.readTree(line.substring(5)))));
    thread.setDaemon(true);
    thread.setUncaughtExceptionHandler((ended, byItsSocketClosing) -> {});
    thread.start();
    return this;
  }

  private void take(JsonNode event) {
    if (event.has("payload")) {
      numbers.add(
          ByteBuffer.wrap(Base64.getDecoder().decode(event.path("payload").asString())).getLong());
    }
    missed.addAndGet(event.path("missed").asLong(0));
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}

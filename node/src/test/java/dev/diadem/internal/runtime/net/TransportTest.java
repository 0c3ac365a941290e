package dev.diadem.internal.runtime.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.LeaveStatus;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.runtime.config.Endpoint;
import dev.diadem.internal.runtime.config.HostPort;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.util.EnumSet;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What we assume of Netty, checked on each transport that this machine has. */
class TransportTest {
  static Set<Transport> transports() {
    return EnumSet.of(Transport.NIO, Transport.best());
  }

  /** A core that records what it is given. */
  private static final class Recorder implements Protocol {
    final BlockingQueue<Object> inputs = new LinkedBlockingQueue<>();
    final Env env;

    Recorder(NetworkRuntime runtime) {
      env =
          new Env(
              new Settings(Name.of("a"), runtime.address(), 0, Map.of(), Tuning.DEFAULTS),
              runtime.driver(),
              new Random(1),
              LeaveStatus.STAYING);
      runtime.driver().drive(this, change -> {});
    }

    @Override
    public Env env() {
      return env;
    }

    @Override
    public void receive(ByteString body) {
      inputs.add(body.toStringUtf8());
    }

    @Override
    public void refused(Address address) {
      inputs.add(address);
    }

    @Override
    public long step() {
      env.beginTick();
      return env.wake();
    }
  }

  private static NetworkRuntime runtime(Transport transport) {
    return new NetworkRuntime(
        new Endpoint(
            "test", new HostPort("127.0.0.1", 0), null, null, null, null, false, null, null),
        transport);
  }

  private static Address closedPort() throws IOException {
    try (var socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      return new Address(socket.getLocalAddress(), socket.getLocalPort());
    }
  }

  @ParameterizedTest
  @MethodSource("transports")
  void aKnockRevealsAClosedPortAndOnlyThat(Transport transport) throws Exception {
    try (NetworkRuntime runtime = runtime(transport)) {
      var core = new Recorder(runtime);
      Address closed = closedPort();

      runtime
          .driver()
          .execute(() -> runtime.driver().probePort(runtime.address(), "open".getBytes(UTF_8)));
      assertThat(core.inputs.poll(10, TimeUnit.SECONDS)).isEqualTo("open");
      runtime.driver().execute(() -> runtime.driver().probePort(closed, "closed".getBytes(UTF_8)));
      assertThat(core.inputs.poll(10, TimeUnit.SECONDS)).isEqualTo(closed);
    }
  }

  @ParameterizedTest
  @MethodSource("transports")
  void theSocketKeepsWorkingAfterSendsFail(Transport transport) throws Exception {
    try (NetworkRuntime runtime = runtime(transport)) {
      var core = new Recorder(runtime);
      Address closed = closedPort();
      var wrongFamily = new Address(InetAddress.getAllByName("::1")[0], closed.port());

      runtime
          .driver()
          .execute(
              () ->
                  Stream.of(closed, wrongFamily, closed, runtime.address())
                      .forEach(to -> runtime.driver().send(to, "still here".getBytes(UTF_8))));

      assertThat(core.inputs.poll(10, TimeUnit.SECONDS)).isEqualTo("still here");
      assertThat(runtime.driver().<Long>call(() -> core.env.total(Count.SEND_ERRORS))).isEqualTo(1);
    }
  }
}

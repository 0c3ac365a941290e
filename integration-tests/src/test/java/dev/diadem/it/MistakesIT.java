package dev.diadem.it;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.Test;

class MistakesIT {
  @Test
  void aWrongFlag() {
    Diadem.run("node", "--cluster", "c", "--sead", "x")
        .isOneLineError(2, "'--sead'", "did you mean '--seed'");
    Diadem.run("node").isOneLineError(2, "--cluster");
    Diadem.run("node", "--cluster", "c", "--bind", "7470").isOneLineError(2, "--bind", "HOST:PORT");
    Diadem.run("node", "--cluster", "c", "--failure-timeout", "5")
        .isOneLineError(2, "--failure-timeout", "500ms");
    Diadem.run("membrs").isOneLineError(2, "did you mean 'members'");
  }

  @Test
  void aPortInUse() throws IOException {
    try (var udp = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        var tcp = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String udpAddress = "127.0.0.1:" + udp.getLocalPort();
      String tcpAddress = "127.0.0.1:" + tcp.getLocalPort();
      Diadem.run("node", "--cluster", "c", "--bind", udpAddress, "--http", "off")
          .isOneLineError(1, udpAddress, "in use", "--bind");
      Diadem.run("node", "--cluster", "c", "--bind", "127.0.0.1:0", "--http", tcpAddress)
          .isOneLineError(1, tcpAddress, "in use", "--http");
    }
  }

  @Test
  void anUnreachableApi() {
    String api = "http://127.0.0.1:" + (Daemons.freePort() + 1);
    Diadem.run("members", "--api", api).isOneLineError(1, "cannot reach " + api, "--api");
  }
}

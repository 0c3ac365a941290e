package dev.diadem.bench;

import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;

/**
 * One mebibyte over an open connection of the kernel's TCP. Host 0 sends it, and prints the seconds
 * until host 1 has confirmed it.
 */
public final class TcpTransfer {
  static final int BYTES = 1 << 20;

  private TcpTransfer() {}

  /** Takes the number of its host. */
  public static void main(String[] args) throws IOException {
    if (args[0].equals("0")) {
      try (var socket = new Socket(Pipe.address(1).getAddress(), Pipe.PORT + 10)) {
        long start = System.nanoTime();
        socket.getOutputStream().write(new byte[BYTES]);
        if (socket.getInputStream().read() == 1) {
          System.out.println((double) (System.nanoTime() - start) / 1e9);
        }
      }
    } else {
      try (var server = new ServerSocket(Pipe.PORT + 10)) {
        System.out.println("ready");
        try (Socket socket = server.accept()) {
          socket.getOutputStream().write(socket.getInputStream().readNBytes(BYTES).length / BYTES);
        }
      }
    }
  }
}

package dev.diadem.bench;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.function.Consumer;

/** The kernel's TCP, with a length before each message. A flood is written in large buffers. */
final class TcpPipe implements Pipe {
  private final DataOutputStream out;

  TcpPipe(int end, Consumer<byte[]> listener, Runnable listening) throws IOException {
    Socket socket;
    if (end == 0) {
      socket = new Socket(Pipe.address(1).getAddress(), PORT);
    } else {
      try (var server = new ServerSocket(PORT)) {
        listening.run();
        socket = server.accept();
      }
    }
    socket.setTcpNoDelay(true);
    out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream(), 1 << 16));
    var in = new DataInputStream(new BufferedInputStream(socket.getInputStream(), 1 << 16));
    new Thread(
            () -> {
              try {
                while (!socket.isClosed()) {
                  var message = new byte[in.readUnsignedShort()];
                  in.readFully(message);
                  listener.accept(message);
                }
              } catch (IOException ended) {
                // The benchmark has killed the other end.
              }
            })
        .start();
  }

  private void write(byte[] message) throws IOException {
    out.writeShort(message.length);
    out.write(message);
  }

  @Override
  public void send(byte[] message) throws IOException {
    write(message);
    out.flush();
  }

  @Override
  public void flood(byte[] message) throws IOException {
    while (!Thread.interrupted()) {
      write(message);
    }
  }
}

package dev.diadem.internal.runtime.api;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.SplittableRandom;

/** A loopback port for a peer to advertise. It loses and duplicates 5% of what it passes on. */
final class LossyForwarder implements AutoCloseable {
  private final DatagramChannel channel = DatagramChannel.open();

  LossyForwarder() throws IOException {
    channel.setOption(StandardSocketOptions.SO_RCVBUF, 2 << 20);
    channel.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
  }

  String address() {
    return "127.0.0.1:" + channel.socket().getLocalPort();
  }

  void forwardTo(InetSocketAddress peer) {
    new Thread(() -> forward(peer), "lossy-forwarder").start();
  }

  private void forward(InetSocketAddress peer) {
    var random = new SplittableRandom(1);
    ByteBuffer datagram = ByteBuffer.allocateDirect(2048);
    try {
      while (true) {
        channel.receive(datagram.clear());
        datagram.flip();
        int draw = random.nextInt(20);
        for (int copies = draw == 0 ? 0 : draw == 1 ? 2 : 1; copies > 0; copies--) {
          channel.send(datagram.rewind(), peer);
        }
      }
    } catch (IOException closed) {
      // The test is over.
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}

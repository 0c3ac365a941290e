package dev.diadem.internal.runtime.net;

import dev.diadem.internal.identity.Address;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoop;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Sends a datagram through a connected socket of its own, because only a connected socket is told
 * of "port unreachable". Runs on the protocol thread.
 */
final class PortUnreachableProbe {
  private static final int MAX_SOCKETS = 64;
  private static final long LINGER_MILLIS = 300;

  private final Transport transport;
  private final EventLoop loop;
  private final InetSocketAddress local;
  private final Consumer<Address> onRefused;
  private final Set<Address> waiting = new HashSet<>();

  PortUnreachableProbe(
      Transport transport, EventLoop loop, InetAddress bound, Consumer<Address> onRefused) {
    this.transport = transport;
    this.loop = loop;
    this.local = new InetSocketAddress(bound, 0);
    this.onRefused = onRefused;
  }

  // One that cannot be sent is as good as lost, and the other probes go on without it.
  @SuppressWarnings("FutureReturnValueIgnored")
  void probePort(Address to, byte[] datagram) {
    if (waiting.size() >= MAX_SOCKETS || !waiting.add(to)) {
      return;
    }
    ChannelFactory<Channel> sockets = transport::newDatagramChannel;
    ChannelFuture connect =
        new Bootstrap()
            .group(loop)
            .channelFactory(sockets)
            .disableResolver()
            .handler(new RefusalHandler(to))
            .connect(new InetSocketAddress(to.ip(), to.port()), local);
    connect.addListener(
        done -> {
          if (done.isSuccess()) {
            connect.channel().writeAndFlush(Unpooled.wrappedBuffer(datagram));
          }
        });
    loop.schedule(
        () -> {
          waiting.remove(to);
          connect.channel().close();
        },
        LINGER_MILLIS,
        TimeUnit.MILLISECONDS);
  }

  private final class RefusalHandler extends ChannelInboundHandlerAdapter {
    private final Address target;

    RefusalHandler(Address target) {
      this.target = target;
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      if (cause instanceof PortUnreachableException) {
        onRefused.accept(target);
      }
    }
  }
}

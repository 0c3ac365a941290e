package dev.diadem.internal.runtime.net;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.runtime.config.Endpoint;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;

/** The bound socket of one core. All but its address is for the protocol thread alone. */
final class UdpSocket {
  /** The kernel grants at most its own limit. */
  private static final int SOCKET_BUFFER = 2 << 20;

  /** Told what happens at the socket. */
  interface Listener {
    void onDatagram(byte[] datagram, InetSocketAddress source);

    /** No more datagrams follow for now. */
    void onReadComplete();

    void onSendFailed(Address to, Throwable cause);

    void onError(Throwable cause);
  }

  private final Listener listener;
  private final DatagramBuffers buffers = new DatagramBuffers();
  private final Channel channel;
  private boolean unflushed;

  /** Binds, and reads nothing until {@link #startReading}. */
  UdpSocket(
      Transport transport,
      EventLoop loop,
      Endpoint endpoint,
      InetSocketAddress local,
      Listener listener) {
    this.listener = listener;
    ChannelFactory<Channel> sockets = transport::newDatagramChannel;
    var bootstrap =
        new Bootstrap()
            .group(loop)
            .channelFactory(sockets)
            .option(ChannelOption.AUTO_READ, false)
            .option(ChannelOption.SO_RCVBUF, SOCKET_BUFFER)
            .option(ChannelOption.SO_SNDBUF, SOCKET_BUFFER)
            .option(ChannelOption.RECVBUF_ALLOCATOR, buffers)
            .option(
                ChannelOption.WRITE_BUFFER_WATER_MARK,
                new WriteBufferWaterMark(SOCKET_BUFFER, 2 * SOCKET_BUFFER))
            .handler(new Handler());
    this.channel = Transport.bound(bootstrap.bind(local), "UDP", endpoint.bind(), "--bind");
  }

  InetSocketAddress localAddress() {
    return (InetSocketAddress) channel.localAddress();
  }

  void startReading() {
    channel.config().setAutoRead(true);
  }

  boolean hasRoom() {
    return channel.isWritable();
  }

  /** The datagram goes out with the next {@link #flush}. */
  void write(Address to, byte[] datagram) {
    unflushed = true;
    ByteBuf buffer = buffers.take(channel.alloc()).writeBytes(datagram);
    channel
        .write(new DatagramPacket(buffer, new InetSocketAddress(to.ip(), to.port())))
        .addListener(
            sent -> {
              if (!sent.isSuccess() && channel.isOpen()) {
                listener.onSendFailed(to, sent.cause());
              }
            });
  }

  void flush() {
    if (unflushed) {
      unflushed = false;
      channel.flush();
    }
  }

  private final class Handler extends SimpleChannelInboundHandler<DatagramPacket> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
      listener.onDatagram(ByteBufUtil.getBytes(packet.content()), packet.sender());
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
      listener.onReadComplete();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      listener.onError(cause);
    }
  }
}

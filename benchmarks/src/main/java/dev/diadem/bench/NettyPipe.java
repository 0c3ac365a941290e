package dev.diadem.bench;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.function.Consumer;

/** Raw datagrams on epoll, with no reliability. Only those that arrive are counted. */
final class NettyPipe implements Pipe {
  private static final int BATCH = 64;

  private final Channel channel;
  private final InetSocketAddress other;

  NettyPipe(int end, Consumer<byte[]> listener) {
    other = Pipe.address(1 - end);
    channel =
        new Bootstrap()
            .group(new MultiThreadIoEventLoopGroup(1, EpollIoHandler.newFactory()))
            .channel(EpollDatagramChannel.class)
            .option(ChannelOption.SO_RCVBUF, 2 << 20)
            .option(ChannelOption.SO_SNDBUF, 2 << 20)
            .handler(
                new SimpleChannelInboundHandler<DatagramPacket>() {
                  @Override
                  protected void channelRead0(
                      ChannelHandlerContext context, DatagramPacket packet) {
                    listener.accept(ByteBufUtil.getBytes(packet.content()));
                  }
                })
            .bind(Pipe.address(end))
            .syncUninterruptibly()
            .channel();
  }

  private ChannelFuture write(byte[] message) {
    return channel.write(
        new DatagramPacket(
            channel.alloc().directBuffer(message.length).writeBytes(message), other));
  }

  @Override
  public void send(byte[] message) {
    var unused = write(message);
    channel.flush();
  }

  @Override
  public void flood(byte[] message) {
    channel
        .eventLoop()
        .execute(
            () -> {
              for (int i = 1; i < BATCH; i++) {
                var unused = write(message);
              }
              write(message).addListener(sent -> flood(message));
              channel.flush();
            });
  }
}

package dev.diadem.internal.runtime.net;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.runtime.config.HostPort;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.SelectStrategy;
import io.netty.channel.ServerChannel;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.util.concurrent.ThreadFactory;
import java.util.function.BooleanSupplier;

/**
 * The socket implementations. Netty's own {@code -Dio.netty.transport.noNative=true} forces NIO.
 */
public enum Transport {
  EPOLL,
  NIO;

  public static Transport best() {
    return Epoll.isAvailable() ? EPOLL : NIO;
  }

  /** One thread. It is no daemon, so an application lives until it closes its peer. */
  EventLoop newLoop(ThreadFactory threads) {
    return newLoop(threads, () -> false);
  }

  /** With epoll, the thread sleeps only once {@code pollAgain} is false. */
  EventLoop newLoop(ThreadFactory threads, BooleanSupplier pollAgain) {
    SelectStrategy strategy =
        (poll, hasTasks) ->
            hasTasks || pollAgain.getAsBoolean() ? poll.get() : SelectStrategy.SELECT;
    // NIO would take the empty polls for a bug of its selector.
    IoHandlerFactory handler =
        this == EPOLL ? EpollIoHandler.newFactory(0, () -> strategy) : NioIoHandler.newFactory();
    return new SingleThreadIoEventLoop(null, threads, handler);
  }

  DatagramChannel newDatagramChannel() {
    return this == EPOLL ? new EpollDatagramChannel() : new NioDatagramChannel();
  }

  ServerChannel newServerChannel() {
    return this == EPOLL ? new EpollServerSocketChannel() : new NioServerSocketChannel();
  }

  /** Waits for a bind, and turns its failure into advice. */
  static Channel bound(ChannelFuture bind, String what, HostPort address, String flag) {
    if (bind.awaitUninterruptibly().isSuccess()) {
      return bind.channel();
    }
    String cause = String.valueOf(bind.cause().getMessage()).replaceFirst("^bind\\(.*: ", "");
    throw new DiademException(
        Reason.CANNOT_START,
        "cannot listen on %s %s: %s; choose another address with %s"
            .formatted(what, address, cause, flag));
  }
}

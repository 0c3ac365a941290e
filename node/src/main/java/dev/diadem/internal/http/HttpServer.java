package dev.diadem.internal.http;

import dev.diadem.Payload;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.memory.HeapBudget;
import dev.diadem.internal.security.TlsFiles;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpServerKeepAliveHandler;
import java.net.InetSocketAddress;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Accepts HTTP connections and gives each its pipeline. */
public final class HttpServer {

  private final Channel listener;
  private final Phaser unanswered = new Phaser(1);
  private volatile Routes routes = new Routes();

  /** Binds at once through {@code binder}, but accepts nobody before {@link #serve}. */
  public HttpServer(
      Authorization authorization,
      @Nullable TlsFiles tls,
      HeapBudget budget,
      Consumer<Count> counter,
      Function<ServerBootstrap, Channel> binder) {
    var connections = new ConnectionLimits(budget);
    var pipeline =
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(Channel channel) {
            if (tls != null) {
              channel.pipeline().addLast(new TlsOnly(tls.context()));
            }
            var limits = new RequestLimits(authorization, routes, connections, counter);
            channel
                .pipeline()
                .addLast(
                    new HttpServerCodec(),
                    new OriginForm(),
                    limits,
                    new HttpServerKeepAliveHandler(),
                    new HttpObjectAggregator(Payload.MAX_BYTES),
                    new RequestHandler(routes, limits, unanswered));
          }
        };
    this.listener =
        binder.apply(
            new ServerBootstrap()
                .option(ChannelOption.AUTO_READ, false)
                .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
                .childHandler(pipeline));
  }

  public InetSocketAddress address() {
    return (InetSocketAddress) listener.localAddress();
  }

  public void serve(Routes table) {
    routes = table;
    listener.config().setAutoRead(true);
  }

  /** Gives the answers that are under way, such as the one to a leave, a moment to go out. */
  public void drain() {
    try {
      unanswered.awaitAdvanceInterruptibly(unanswered.arrive(), 1, TimeUnit.SECONDS);
    } catch (TimeoutException e) {
      // Their clients will see the connection close.
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}

package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.Event;
import dev.diadem.internal.kernel.Delivery;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.util.List;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Writes events as server-sent events, only as fast as the client reads them. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection by itself.
final class EventStream extends ChannelInboundHandlerAdapter {
  /** A comment this often finds dead clients and keeps proxies from closing the stream. */
  private static final long PING_SECONDS = 15;

  private final PeerInternals.EventReader queue;
  private volatile @Nullable ChannelHandlerContext attached;
  private @Nullable ScheduledFuture<?> keepAlive;

  /** With topics, it takes messages and queries of those alone. */
  EventStream(PeerInternals peer, List<String> topics) {
    this.queue = peer.openEvents(event -> wants(event, topics), unused -> wake());
  }

  private static boolean wants(Event event, List<String> topics) {
    String topic =
        event instanceof Event.Message message
            ? message.topic()
            : event instanceof Event.Query query ? query.topic() : null;
    return topic == null
        || (!topic.startsWith(Delivery.RESERVED) && (topics.isEmpty() || topics.contains(topic)));
  }

  private void wake() {
    ChannelHandlerContext context = attached;
    if (context != null && !context.executor().isShuttingDown()) {
      context.executor().execute(() -> drain(context));
    }
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) {
    attached = context;
    var head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK);
    RequestHandler.describe(head.headers(), "text/event-stream; charset=utf-8");
    HttpUtil.setTransferEncodingChunked(head, true);
    context.write(head);
    var loop = context.executor();
    keepAlive =
        loop.scheduleAtFixedRate(() -> ping(context), PING_SECONDS, PING_SECONDS, TimeUnit.SECONDS);
    context.channel().closeFuture().addListener(closed -> stop());
    context.channel().config().setAutoRead(true);
    drain(context);
  }

  private void ping(ChannelHandlerContext context) {
    if (context.channel().isWritable()) {
      write(context, ":\n\n");
      context.flush();
    }
  }

  private void drain(ChannelHandlerContext context) {
    while (context.channel().isWritable()) {
      var item = queue.poll();
      if (item == null) {
        break;
      }
      write(context, "data: " + Json.text(Json.event(item.event())) + "\n\n")
          .addListener(
              written -> {
                if (written.isSuccess()) {
                  item.taken().run();
                }
              });
    }
    context.flush();
  }

  private static ChannelFuture write(ChannelHandlerContext context, String text) {
    return context.write(new DefaultHttpContent(Unpooled.wrappedBuffer(text.getBytes(UTF_8))));
  }

  private void stop() {
    queue.close();
    if (keepAlive != null) {
      keepAlive.cancel(false);
    }
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (context.channel().isWritable()) {
      wake();
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    context.close();
  }
}

package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.Event;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.kernel.Delivery;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes events as server-sent events, only as fast as the client reads them. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection by itself.
final class EventStream extends ChannelInboundHandlerAdapter {
  /** A comment this often finds dead clients and keeps proxies from closing the stream. */
  private static final long PING_SECONDS = 15;

  /**
   * The kernel would let a stalled reader hold megabytes, which count toward a container's limit.
   */
  private static final int SOCKET_BUFFER = 256 << 10;

  private record Writing(EventText text, Runnable taken) {}

  private final PeerInternals.EventReader queue;
  private final boolean chunked;
  private volatile @Nullable ChannelHandlerContext attached;
  private @Nullable ScheduledFuture<?> keepAlive;
  private @Nullable Writing unfinished;

  /** If the request names topics or directory keys, it takes messages of the named topics alone. */
  EventStream(PeerInternals peer, Request request) {
    List<String> topics = request.all("topic");
    Set<Key> keys =
        request.all("directory").stream()
            .map(Key::nonEmpty)
            .collect(Collectors.toCollection(LinkedHashSet::new));
    Predicate<String> takes = topics.isEmpty() && keys.isEmpty() ? topic -> true : topics::contains;
    this.chunked = request.version().compareTo(HttpVersion.HTTP_1_1) >= 0;
    this.queue = peer.openEvents(event -> wants(event, takes), keys, unused -> wake());
  }

  private static boolean wants(Event event, Predicate<String> takes) {
    String topic =
        event instanceof Event.Message message
            ? message.topic()
            : event instanceof Event.Query query ? query.topic() : null;
    return topic == null || (!topic.startsWith(Delivery.RESERVED) && takes.test(topic));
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
    RequestHandler.describe(head.headers(), "text/event-stream; charset=utf-8")
        // Or nginx holds events back until its buffer is full.
        .set("x-accel-buffering", "no");
    HttpUtil.setTransferEncodingChunked(head, chunked);
    context.write(head);
    var loop = context.executor();
    keepAlive =
        loop.scheduleAtFixedRate(() -> ping(context), PING_SECONDS, PING_SECONDS, TimeUnit.SECONDS);
    context.channel().closeFuture().addListener(closed -> stop());
    if (context.channel().isActive()) {
      context.channel().config().setOption(ChannelOption.SO_SNDBUF, SOCKET_BUFFER);
    }
    context.channel().config().setAutoRead(true);
    drain(context);
  }

  private void ping(ChannelHandlerContext context) {
    if (context.channel().isWritable()) {
      comment(context, "");
    }
  }

  private void drain(ChannelHandlerContext context) {
    while (context.channel().isWritable()) {
      Writing event = unfinished != null ? unfinished : next();
      if (event == null) {
        break;
      }
      ChannelFuture piece = context.write(new DefaultHttpContent(event.text.nextPiece()));
      unfinished = event.text.isFinished() ? null : event;
      if (unfinished == null) {
        Runnable taken = event.taken;
        piece.addListener(
            written -> {
              if (written.isSuccess()) {
                taken.run();
              }
            });
      }
    }
    context.flush();
  }

  private @Nullable Writing next() {
    var item = queue.poll();
    return item == null ? null : new Writing(new EventText(item.event()), item.taken());
  }

  /** There is no place for one inside an event. */
  private void comment(ChannelHandlerContext context, String text) {
    if (unfinished == null) {
      context.writeAndFlush(
          new DefaultHttpContent(Unpooled.copiedBuffer(":" + text + "\n\n", UTF_8)));
    }
  }

  private void stop() {
    queue.close();
    if (keepAlive != null) {
      keepAlive.cancel(false);
    }
  }

  /** A reader that has half-closed looks like one that is gone, and must confirm no message. */
  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      stop();
      comment(context, " the stream ends because its reader has closed its side of the connection");
      context.writeAndFlush(LastHttpContent.EMPTY_LAST_CONTENT);
      context.close();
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

package dev.diadem.internal.http;

import dev.diadem.Payload;
import dev.diadem.internal.kernel.Count;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Refuses a request before its body is buffered, and closes connections that stall. */
@SuppressWarnings("FutureReturnValueIgnored") // Every path here ends in a close, whatever fails.
final class RequestLimits extends ChannelDuplexHandler {
  private static final long REQUEST_SECONDS = 10;
  private static final long IDLE_SECONDS = 120;

  /**
   * Closing at once would reset the connection, and a client that is still sending would miss why.
   */
  private static final long LINGER_SECONDS = 2;

  /** A connection has one answer at a time, so those up to this size add up to little. */
  private static final int SMALL_ANSWER = 8 << 10;

  private final Authorization authorization;
  private final Routes routes;
  private final ConnectionLimits connections;
  private final Consumer<Count> counter;

  /** The bytes set aside for each request whose body is still held. */
  private final Deque<Long> reserved = new ArrayDeque<>();

  private @Nullable ScheduledFuture<?> timer;
  private int unanswered;
  private long bodyBytes;
  private boolean refused;

  RequestLimits(
      Authorization authorization,
      Routes routes,
      ConnectionLimits connections,
      Consumer<Count> counter) {
    this.authorization = authorization;
    this.routes = routes;
    this.connections = connections;
    this.counter = counter;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    expect(context, REQUEST_SECONDS, Count.HTTP_STALLED);
    Channel victim = connections.opened(context.channel());
    if (victim != null) {
      counter.accept(Count.HTTP_CROWDED);
      victim.close();
    }
    context.fireChannelActive();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    stopTimer();
    connections.closed(context.channel());
    reserved.forEach(connections::release);
    reserved.clear();
    context.fireChannelInactive();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    if (!refused && message instanceof HttpRequest head && head.decoderResult().isSuccess()) {
      admit(context, head);
    }
    if (!refused && message instanceof HttpContent part) {
      bodyBytes += part.content().readableBytes();
      if (bodyBytes > Payload.MAX_BYTES) {
        refuse(context, Count.HTTP_TOO_LARGE, tooLarge());
      } else if (!reserveBody()) {
        refuse(context, Count.HTTP_CROWDED, noMemory());
      } else if (part instanceof LastHttpContent) {
        stopTimer();
        connections.serving(context.channel());
      }
    }
    if (refused) {
      ReferenceCountUtil.release(message);
    } else {
      context.fireChannelRead(message);
    }
  }

  private void admit(ChannelHandlerContext context, HttpRequest head) {
    long length =
        HttpUtil.isTransferEncodingChunked(head) ? 0 : HttpUtil.getContentLength(head, 0L);
    HttpError plain = TlsOnly.refusal(context.channel());
    HttpError forbidden = plain != null ? plain : authorization.refusal(head, routes);
    if (forbidden != null) {
      refuse(context, Count.HTTP_FORBIDDEN, forbidden);
    } else if (length > Payload.MAX_BYTES) {
      refuse(context, Count.HTTP_TOO_LARGE, tooLarge());
    } else if (!connections.reserve(length)) {
      refuse(context, Count.HTTP_CROWDED, noMemory());
    } else {
      reserved.add(length);
      unanswered++;
      bodyBytes = 0;
      expect(context, REQUEST_SECONDS, Count.HTTP_STALLED);
    }
  }

  /** A chunked body has no length, so its memory is set aside as it comes. */
  private boolean reserveBody() {
    long more = reserved.isEmpty() ? 0 : bodyBytes - reserved.getLast();
    if (more <= 0) {
      return true;
    }
    boolean room = connections.reserve(more);
    if (room) {
      reserved.add(reserved.removeLast() + more);
    }
    return room;
  }

  private static HttpError noMemory() {
    return new HttpError(
        429, "the peer has no memory for this body; nothing was done, so try later");
  }

  /** The oldest body is now its route's to account for. */
  void releaseBody() {
    connections.release(reserved.isEmpty() ? 0 : reserved.remove());
  }

  /** Sets memory aside for an answer until {@link #releaseAnswer}, if there is enough. */
  boolean reserveAnswer(int bytes) {
    boolean room = bytes <= SMALL_ANSWER || connections.answers().tryTakeMore(bytes);
    if (!room) {
      counter.accept(Count.HTTP_CROWDED);
    }
    return room;
  }

  void releaseAnswer(int bytes) {
    connections.answers().release(bytes <= SMALL_ANSWER ? 0 : bytes);
  }

  private static HttpError tooLarge() {
    return new HttpError(413, "a payload has at most 1 MiB (" + Payload.MAX_BYTES + " bytes)");
  }

  private void refuse(ChannelHandlerContext context, Count kind, HttpError error) {
    refused = true;
    counter.accept(kind);
    FullHttpResponse response = RequestHandler.encode(Routes.failure(error));
    response.headers().set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
    if (error.status() == 401) {
      response.headers().set(HttpHeaderNames.WWW_AUTHENTICATE, "Bearer");
    }
    context.writeAndFlush(response);
    expect(context, LINGER_SECONDS, null);
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    if (message instanceof FullHttpResponse response
        && response.status().code() >= 200
        && !refused) {
      unanswered = Math.max(0, unanswered - 1);
      if (unanswered == 0) {
        connections.waitingFor(context.channel());
        expect(context, IDLE_SECONDS, null);
      }
    }
    context.write(message, promise);
  }

  private void expect(ChannelHandlerContext context, long seconds, @Nullable Count otherwise) {
    stopTimer();
    Runnable close =
        () -> {
          Optional.ofNullable(otherwise).ifPresent(counter);
          context.close();
        };
    timer = context.executor().schedule(close, seconds, TimeUnit.SECONDS);
  }

  private void stopTimer() {
    if (timer != null) {
      timer.cancel(false);
    }
  }
}

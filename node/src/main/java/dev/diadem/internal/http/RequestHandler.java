package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import java.util.concurrent.Phaser;

/** Serves one connection's requests in turn. While a second one waits, nothing more is read. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection by itself.
final class RequestHandler extends SimpleChannelInboundHandler<FullHttpRequest> {
  private final Routes routes;

  private final RequestLimits limits;

  /** Those that the client has sent without waiting for the answer to the one being served. */
  private final Deque<FullHttpRequest> waiting = new ArrayDeque<>();

  private final Phaser unanswered;
  private boolean serving;

  /** The client sends no more, though it may still wait for its answers. */
  private boolean inputClosed;

  RequestHandler(Routes routes, RequestLimits limits, Phaser unanswered) {
    super(/* autoRelease= */ false);
    this.unanswered = unanswered;
    this.routes = routes;
    this.limits = limits;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, FullHttpRequest message) {
    context.channel().config().setAutoRead(!serving);
    if (serving) {
      waiting.add(message);
    } else {
      serve(context, message);
    }
  }

  private void serveNext(ChannelHandlerContext context) {
    serving = false;
    // A read after the end of input would close the connection before the last answer.
    context.channel().config().setAutoRead(waiting.size() <= 1 && !inputClosed);
    if (!waiting.isEmpty()) {
      serve(context, waiting.remove());
    } else if (inputClosed) {
      context.close();
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      inputClosed = true;
      if (!serving) {
        context.close();
      }
    }
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext context) {
    waiting.forEach(FullHttpRequest::release);
    waiting.clear();
  }

  private void serve(ChannelHandlerContext context, FullHttpRequest message) {
    serving = true;
    unanswered.register();
    limits.releaseBody();
    HttpMethod method = message.method();
    HttpHeaders headers = new DefaultHttpHeaders();
    // An HTTP/1.0 client that asked to keep the connection waits for its end unless it is told.
    HttpUtil.setKeepAlive(headers, message.protocolVersion(), HttpUtil.isKeepAlive(message));
    try {
      if (message.decoderResult().isFailure()) {
        headers.set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
        throw new HttpError(
            400, "the request is not valid HTTP, or its URL or headers are too long");
      }
      var request = new Request(message);
      Set<String> methods = routes.methods(request.path());
      if (!methods.isEmpty() && !methods.contains(method.name())) {
        headers.set(HttpHeaderNames.ALLOW, String.join(", ", methods));
      }
      routes
          .answer(method.name(), request)
          .exceptionally(Routes::failure)
          .thenAcceptAsync(
              response -> respond(context, method, response, headers), context.executor());
    } catch (RuntimeException e) {
      respond(context, method, Routes.failure(e), headers);
    } finally {
      message.release();
    }
  }

  private void respond(
      ChannelHandlerContext context, HttpMethod method, Response response, HttpHeaders headers) {
    if (response instanceof Response.Streamed streamed) {
      // Added even if the client has gone, because only then does it notice and clean up.
      context.pipeline().addLast(streamed.handler());
      if (inputClosed) {
        context.fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
      }
      if (!context.isRemoved()) {
        context.pipeline().remove(this);
      }
    } else if (response instanceof Response.Whole whole) {
      write(context, method, whole, headers);
    }
    unanswered.arriveAndDeregister();
  }

  private void write(
      ChannelHandlerContext context, HttpMethod method, Response.Whole whole, HttpHeaders headers) {
    int bytes = ByteBufUtil.utf8Bytes(whole.body());
    if (!limits.reserveAnswer(bytes)) {
      write(context, method, noRoomForAnswer(method), headers);
      return;
    }
    FullHttpResponse encoded = encode(whole);
    encoded.headers().add(headers);
    context
        .writeAndFlush(encoded)
        .addListener(
            written -> {
              limits.releaseAnswer(bytes);
              context.executor().execute(() -> serveNext(context));
            });
  }

  private static Response.Whole noRoomForAnswer(HttpMethod method) {
    String cause = "too many large answers are waiting for their clients; ";
    return method.equals(HttpMethod.GET) || method.equals(HttpMethod.HEAD)
        ? Response.error(429, cause + "try later")
        : Response.error(504, cause + "the request has had its effect, but its answer is dropped");
  }

  static FullHttpResponse encode(Response.Whole whole) {
    ByteBuf body = Unpooled.wrappedBuffer(whole.body().getBytes(UTF_8));
    var response =
        new DefaultFullHttpResponse(
            HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(whole.status()), body);
    describe(response.headers(), whole.type())
        .setInt(HttpHeaderNames.CONTENT_LENGTH, body.readableBytes());
    return response;
  }

  static HttpHeaders describe(HttpHeaders headers, String type) {
    return headers
        .set(HttpHeaderNames.CONTENT_TYPE, type)
        .set(HttpHeaderNames.CACHE_CONTROL, "no-store")
        .set(
            HttpHeaderNames.CONTENT_SECURITY_POLICY,
            "default-src 'self'; img-src data:; frame-ancestors 'none'")
        .set("x-content-type-options", "nosniff");
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    context.close();
  }
}

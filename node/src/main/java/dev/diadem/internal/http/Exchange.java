package dev.diadem.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import java.util.Set;
import java.util.concurrent.Phaser;

/** Serves one connection's requests in turn. The next is not read until the last is answered. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection by itself.
final class Exchange extends SimpleChannelInboundHandler<FullHttpRequest> {
  private final Routes routes;

  private final Phaser unanswered;

  Exchange(Routes routes, Phaser unanswered) {
    this.unanswered = unanswered;
    this.routes = routes;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    context.read();
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, FullHttpRequest message) {
    unanswered.register();
    HttpHeaders headers = new DefaultHttpHeaders();
    try {
      if (message.decoderResult().isFailure()) {
        headers.set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
        throw new HttpError(
            400, "the request is not valid HTTP, or its URL or headers are too long");
      }
      var request = new Request(message);
      Set<String> methods = routes.methods(request.path());
      if (!methods.isEmpty() && !methods.contains(message.method().name())) {
        headers.set(HttpHeaderNames.ALLOW, String.join(", ", methods));
      }
      routes
          .answer(message.method().name(), request)
          .exceptionally(Routes::failure)
          .thenAcceptAsync(response -> respond(context, response, headers), context.executor());
    } catch (RuntimeException e) {
      respond(context, Routes.failure(e), headers);
    }
  }

  private void respond(ChannelHandlerContext context, Response response, HttpHeaders headers) {
    if (response instanceof Response.Streamed streamed) {
      context.pipeline().replace(this, "stream", streamed.handler());
    } else if (response instanceof Response.Whole whole) {
      FullHttpResponse encoded = encode(whole);
      encoded.headers().add(headers);
      context.writeAndFlush(encoded).addListener(written -> context.read());
    }
    unanswered.arriveAndDeregister();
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
        .set("x-content-type-options", "nosniff");
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    context.close();
  }
}

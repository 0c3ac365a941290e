package dev.diadem.internal.http;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.ssl.OptionalSslHandler;
import io.netty.handler.ssl.SslContext;
import io.netty.util.AttributeKey;
import org.jspecify.annotations.Nullable;

/** Begins TLS. A client that speaks plain HTTP is marked, so that it can be told of its mistake. */
final class TlsOnly extends OptionalSslHandler {
  private static final AttributeKey<Boolean> PLAIN = AttributeKey.valueOf(TlsOnly.class, "plain");

  TlsOnly(SslContext context) {
    super(context);
  }

  @Override
  protected @Nullable ChannelHandler newNonSslHandler(ChannelHandlerContext context) {
    context.channel().attr(PLAIN).set(true);
    return null;
  }

  /** The image's health check knows this answer by its text. */
  static @Nullable HttpError refusal(Channel channel) {
    return channel.hasAttr(PLAIN)
        ? new HttpError(400, "this port serves only HTTPS; begin the URL with https://")
        : null;
  }
}

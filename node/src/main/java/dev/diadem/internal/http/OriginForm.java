package dev.diadem.internal.http;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpRequest;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns an absolute URL into a path, and lets its host replace the header (RFC 9112, 3.2.2). */
final class OriginForm extends ChannelInboundHandlerAdapter {
  private static final Pattern ABSOLUTE = Pattern.compile("(?is)https?://([!-~&&[^/?]]+)/?(.*)");

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    if (message instanceof HttpRequest head) {
      Matcher url = ABSOLUTE.matcher(head.uri());
      if (url.matches()) {
        head.setUri("/" + url.group(2)).headers().set(HttpHeaderNames.HOST, url.group(1));
      }
    }
    context.fireChannelRead(message);
  }
}

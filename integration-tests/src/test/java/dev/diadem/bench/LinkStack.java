package dev.diadem.bench;

import com.google.protobuf.ByteString;
import dev.diadem.internal.core.Choices;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Chaos;
import dev.diadem.internal.kernel.Driven;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Host;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.kernel.Stack;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.link.Receipt;
import dev.diadem.internal.link.window.WindowLink;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Message;
import dev.diadem.proto.Post;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Diadem's wire and link layers by themselves, as one of two ends that know each other. */
final class LinkStack implements Driven {
  private final Env env;
  private final Wire wire;
  private final Links links;
  private final Stack stack;
  private final PeerRef other;

  LinkStack(int end, Tuning tuning, Host host, Consumer<ByteString> listener) {
    env = env(end, tuning, host);
    other = env(1 - end, tuning, host).self();
    wire = new Wire(env);
    links = new Links(env, wire, Choices.link(tuning), WindowLink.PROTOCOL);
    stack = new Stack(env, wire, links);
    links.on(Message.KindCase.POST, (from, message) -> listener.accept(message.getPost().getKey()));
  }

  /** The seed fixes the incarnation, so that each end can work out the other's. */
  private static Env env(int end, Tuning tuning, Host host) {
    var address = new Address(Pipe.address(end).getAddress(), Pipe.PORT);
    return new Env(
        new Settings(Name.of(Contender.name(end)), address, 0, Map.of(), tuning),
        host,
        new SplittableRandom(end));
  }

  boolean offer(byte[] payload, Receipt receipt) {
    return links.offer(
        other,
        Message.newBuilder().setPost(Post.newBuilder().setKey(ByteString.copyFrom(payload))),
        receipt);
  }

  @Override
  public Env env() {
    return env;
  }

  @Override
  public void receive(ByteString body) {
    wire.receive(body);
  }

  @Override
  public long step() {
    return stack.step();
  }

  @Override
  public void scramble(Chaos chaos) {
    stack.scramble(chaos);
  }
}

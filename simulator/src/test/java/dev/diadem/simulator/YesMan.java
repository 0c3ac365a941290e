package dev.diadem.simulator;

import com.google.protobuf.ByteString;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Chaos;
import dev.diadem.internal.kernel.Driven;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.kernel.Stack;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.link.window.WindowLink;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Lease;
import dev.diadem.proto.Message;
import dev.diadem.proto.Ruling;
import java.util.SplittableRandom;

/** A bootstrap service that tells every leaver to go. */
final class YesMan extends Machine implements Driven {
  private final Env env;
  private final Wire wire;
  private final Stack stack;

  YesMan(Simulation cluster) {
    super(cluster.network(), new Envelope(Simulation.CLUSTER), cluster.freshAddress());
    env = new Env(Settings.ofService(address()), this, new SplittableRandom(1));
    wire = new Wire(env);
    var links = new Links(env, wire, WindowLink.PROTOCOL, WindowLink.PROTOCOL);
    stack = new Stack(env, wire, links);
    wire.on(
        Frame.KindCase.REGISTER,
        (from, frame) ->
            wire.send(
                from,
                Frame.newBuilder()
                    .setLease(
                        Lease.newBuilder()
                            .setProof(frame.getRegister().getProof())
                            .setReleased(true))));
    links.on(
        Message.KindCase.ASK,
        (from, message) ->
            links.send(
                from,
                Message.newBuilder()
                    .setRuling(
                        Ruling.newBuilder()
                            .setQuestion(message.getAsk().getQuestion())
                            .setWord(Ruling.Word.YES))));
    cluster.network().attach(this);
    cluster.useService(address());
  }

  @Override
  Driven driven() {
    return this;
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
  public void publish(Change change) {}

  @Override
  public void scramble(Chaos chaos) {}
}

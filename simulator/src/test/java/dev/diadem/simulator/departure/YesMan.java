package dev.diadem.simulator.departure;

import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Driven;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Lease;
import dev.diadem.proto.Message;
import dev.diadem.proto.Ruling;
import dev.diadem.simulator.BareLinks;
import dev.diadem.simulator.Machine;
import dev.diadem.simulator.Simulation;
import java.util.SplittableRandom;

/** A bootstrap service that tells every leaver to go. */
final class YesMan extends Machine {
  private final BareLinks layers;

  YesMan(Simulation cluster) {
    super(cluster.network(), new Envelope(Simulation.CLUSTER), cluster.freshAddress());
    layers = BareLinks.of(Settings.ofService(address()), this, new SplittableRandom(1));
    Wire wire = layers.wire();
    Links links = layers.links();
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
  public Driven driven() {
    return layers;
  }

  @Override
  public void publish(Change change) {}
}

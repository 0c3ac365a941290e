package dev.diadem.simulator.departure;

import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Lease;
import dev.diadem.proto.Message;
import dev.diadem.proto.OracleAnswer;
import dev.diadem.simulator.BareLinks;
import dev.diadem.simulator.SimProcess;
import dev.diadem.simulator.Simulation;
import java.util.SplittableRandom;

/** A bootstrap service that tells every leaver to go. */
final class AlwaysYesOracle extends SimProcess {
  private final BareLinks layers;

  AlwaysYesOracle(Simulation cluster) {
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
                            .setToken(frame.getRegister().getToken())
                            .setReleased(true))));
    links.on(
        Message.KindCase.ORACLE_QUERY,
        (from, message) ->
            links.send(
                from,
                Message.newBuilder()
                    .setOracleAnswer(
                        OracleAnswer.newBuilder()
                            .setQuestion(message.getOracleQuery().getQuestion())
                            .setVerdict(OracleAnswer.Verdict.YES))));
    cluster.network().attach(this);
    cluster.useService(address());
  }

  @Override
  public Protocol protocol() {
    return layers;
  }

  @Override
  public void publish(Change change) {}
}

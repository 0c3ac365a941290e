package dev.diadem.simulator.departure;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.wire.Envelope;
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
    layers =
        new BareLinks(
            Settings.ofService(address()), this, new SplittableRandom(1), this::onMessage) {
          @Override
          public void onFrame(PeerRef from, Frame frame) {
            super.onFrame(from, frame);
            if (frame.hasRegister()) {
              var lease =
                  Lease.newBuilder().setToken(frame.getRegister().getToken()).setReleased(true);
              wire().send(from, Frame.newBuilder().setLease(lease));
            }
          }
        };
    cluster.network().attach(this);
    cluster.useService(address());
  }

  private void onMessage(PeerRef from, Message message) {
    if (message.hasOracleQuery()) {
      var yes =
          OracleAnswer.newBuilder()
              .setQuestion(message.getOracleQuery().getQuestion())
              .setVerdict(OracleAnswer.Verdict.YES);
      layers.links().send(from, Message.newBuilder().setOracleAnswer(yes));
    }
  }

  @Override
  public Protocol protocol() {
    return layers;
  }

  @Override
  public void publish(Change change) {}
}

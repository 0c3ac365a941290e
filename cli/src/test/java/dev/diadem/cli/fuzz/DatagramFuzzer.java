package dev.diadem.cli.fuzz;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.internal.scramble.ArbitraryState;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Message;
import dev.diadem.simulator.Ghosts;
import dev.diadem.simulator.Referee;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Jazzer's target. Each input reaches a live peer by one of four doors, and the cluster must then
 * heal.
 */
public final class DatagramFuzzer {
  private DatagramFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) {
    if (input.length < 1 || input.length > 900) {
      return;
    }
    var cluster = Simulation.seeded(1);
    SimPeer target = cluster.start("m");
    SimPeer sender = cluster.start("a", target);
    cluster.runFor(ofMillis(600));
    byte[] bytes = Arrays.copyOfRange(input, 1, input.length);
    try {
      switch (input[0] & 3) {
        case 0 -> cluster.network().send(sender.address(), target.address(), bytes, null);
        case 1 -> target.inject(sender.address(), bytes);
        case 2 -> {
          Frame frame = Frame.parseFrom(bytes);
          sender.command(core -> core.wire.send(target.ref(), frame.toBuilder()));
        }
        default -> {
          Message message = Message.parseFrom(bytes);
          sender.command(core -> core.links.send(target.ref(), message.toBuilder()));
        }
      }
    } catch (InvalidProtocolBufferException notThisDoor) {
      return;
    }
    cluster.runFor(ofMillis(300));
    if (cluster.peers().size() != 2 || cluster.runUntilLegal(ofSeconds(30)).isEmpty()) {
      throw new IllegalStateException("did not heal: " + Referee.flaw(cluster));
    }
  }

  static List<byte[]> samples() {
    var cluster = Simulation.seeded(1);
    SimPeer target = cluster.start("m");
    var arbitrary =
        new ArbitraryState(
            new SplittableRandom(1),
            0,
            target.ref(),
            List.of(cluster.start("a", target).ref()),
            List.of());
    var samples = new ArrayList<byte[]>();
    for (int i = 0; i < 300; i++) {
      byte[] body =
          i % 3 == 0
              ? Ghosts.datagram(target.core().wire, arbitrary)
              : i % 3 == 1 ? arbitrary.frame().toByteArray() : arbitrary.message().toByteArray();
      samples.add(ByteBuffer.allocate(1 + body.length).put((byte) (1 + i % 3)).put(body).array());
    }
    return samples;
  }
}

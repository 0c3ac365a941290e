package dev.diadem.bench;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Host;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.link.Receipt;
import dev.diadem.proto.Message;
import dev.diadem.proto.Unicast;
import dev.diadem.simulator.BareLinks;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Diadem's link layer by itself, as one of two ends that know each other. */
record LinkStack(BareLinks layers, PeerRef other) {
  static LinkStack of(int end, Tuning tuning, Host host, Consumer<ByteString> listener) {
    Links.Receiver receiver = (from, message) -> listener.accept(message.getUnicast().getKey());
    return new LinkStack(
        layers(end, tuning, host, receiver), layers(1 - end, tuning, host, receiver).env().self());
  }

  /** The seed fixes the incarnation, so that each end can work out the other's. */
  private static BareLinks layers(int end, Tuning tuning, Host host, Links.Receiver receiver) {
    var address = new Address(Pipe.address(end).getAddress(), Pipe.PORT);
    return new BareLinks(
        new Settings(Name.of(Contender.name(end)), address, 0, Map.of(), tuning),
        host,
        new SplittableRandom(end),
        receiver);
  }

  boolean offer(byte[] payload, Receipt receipt) {
    return layers
        .links()
        .offer(
            other,
            Message.newBuilder()
                .setUnicast(Unicast.newBuilder().setKey(ByteString.copyFrom(payload))),
            receipt);
  }
}

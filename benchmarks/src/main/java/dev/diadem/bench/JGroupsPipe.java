package dev.diadem.bench;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jgroups.BytesMessage;
import org.jgroups.JChannel;
import org.jgroups.Message;
import org.jgroups.Receiver;
import org.jgroups.protocols.TCPPING;
import org.jgroups.protocols.UDP;
import org.jgroups.protocols.UFC;
import org.jgroups.protocols.UNICAST3;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.protocols.pbcast.NAKACK2;
import org.jgroups.protocols.pbcast.STABLE;

/**
 * JGroups' reliable unicast over UDP with flow control, without multicast. With a megabyte or more
 * of credits it keeps stalling here, and is many times slower.
 */
final class JGroupsPipe implements Pipe {
  private final JChannel channel;

  JGroupsPipe(int end, Consumer<byte[]> listener) throws Exception {
    var udp = new UDP();
    udp.setMulticasting(false);
    udp.setBindAddress(Pipe.address(end).getAddress());
    udp.setBindPort(PORT);
    udp.setUcastRecvBufSize(5_000_000).setUcastSendBufSize(5_000_000);
    var discovery = new TCPPING();
    discovery.setInitialHosts(List.of(Pipe.address(1)));
    channel =
        new JChannel(
            udp,
            discovery,
            new NAKACK2().useMcastXmit(false),
            new UNICAST3(),
            new STABLE(),
            new GMS().setJoinTimeout(end == 1 ? 100 : 5000),
            new UFC().setMaxCredits(200_000));
    channel.setReceiver(
        new Receiver() {
          @Override
          public void receive(Message message) {
            listener.accept(
                Arrays.copyOfRange(
                    message.getArray(),
                    message.getOffset(),
                    message.getOffset() + message.getLength()));
          }
        });
    channel.connect("bench");
  }

  @Override
  public void send(byte[] message) throws Exception {
    var members = channel.getView().getMembers();
    channel.send(new BytesMessage(members.get(1 - members.indexOf(channel.getAddress())), message));
  }
}

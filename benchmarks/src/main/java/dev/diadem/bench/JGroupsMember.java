package dev.diadem.bench;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jgroups.BytesMessage;
import org.jgroups.JChannel;
import org.jgroups.blocks.MessageDispatcher;
import org.jgroups.blocks.RequestOptions;
import org.jgroups.protocols.FRAG2;
import org.jgroups.protocols.MFC;
import org.jgroups.protocols.TCPPING;
import org.jgroups.protocols.UDP;
import org.jgroups.protocols.UFC;
import org.jgroups.protocols.UNICAST3;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.protocols.pbcast.NAKACK2;
import org.jgroups.protocols.pbcast.STABLE;

/** JGroups' acknowledged calls, over UDP without multicast and with 200 kB of credits. */
final class JGroupsMember implements CallMember {
  private static final int FIRST_PORT = 7700;
  private static final int CREDITS = 200_000;

  private final JChannel channel;
  private final MessageDispatcher dispatcher;
  private final RequestOptions synchronous = RequestOptions.SYNC();

  @SuppressWarnings("NullAway") // A handler may answer null.
  JGroupsMember(int index) throws Exception {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    var udp = new UDP();
    udp.setMulticasting(false);
    udp.setBindAddress(loopback);
    udp.setBindPort(FIRST_PORT + index);
    udp.setUcastRecvBufSize(5_000_000).setUcastSendBufSize(5_000_000);
    var discovery = new TCPPING();
    discovery.setInitialHosts(List.of(new InetSocketAddress(loopback, FIRST_PORT)));
    discovery.setPortRange(0);
    channel =
        new JChannel(
            udp,
            discovery,
            new NAKACK2().useMcastXmit(false),
            new UNICAST3(),
            new STABLE(),
            new GMS().setJoinTimeout(index == 0 ? 100 : 10_000),
            new UFC().setMaxCredits(CREDITS),
            new MFC().setMaxCredits(CREDITS),
            new FRAG2());
    dispatcher = new MessageDispatcher(channel, message -> null);
    channel.connect("bench");
  }

  @Override
  public boolean isReady() {
    return channel.getView().size() == MEMBERS;
  }

  @Override
  public CompletableFuture<?> send(int to, byte[] payload) {
    try {
      return dispatcher.sendMessageWithFuture(
          new BytesMessage(channel.getView().getMembersRaw()[to], payload), synchronous);
    } catch (Exception e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  @Override
  public CompletableFuture<?> broadcast(byte[] payload) {
    try {
      return dispatcher
          .castMessageWithFuture(null, new BytesMessage(null, payload), synchronous)
          .thenAccept(
              replies -> {
                if (replies.numReceived() != MEMBERS) {
                  throw new IllegalStateException("incomplete: " + replies);
                }
              });
    } catch (Exception e) {
      return CompletableFuture.failedFuture(e);
    }
  }
}

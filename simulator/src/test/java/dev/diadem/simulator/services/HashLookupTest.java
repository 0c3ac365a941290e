package dev.diadem.simulator.services;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException.Reason;
import dev.diadem.TopologyType;
import dev.diadem.View;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.services.hashing.HashRoute;
import dev.diadem.internal.services.hashing.Region;
import dev.diadem.simulator.Faults;
import dev.diadem.simulator.Pending;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
@OnEveryTopologyAndView
class HashLookupTest {
  private final Sites sites;
  private final Simulation cluster;

  HashLookupTest(TopologyType topology, View view) {
    sites = new Sites(1, topology, view, 5);
    cluster = sites.cluster;
  }

  private static Pending<HashRoute> lookup(SimPeer asker, String key, String prefix) {
    return Pending.ask(
        asker, (core, reply) -> core.hashRouter.lookup(prefix, Region.hashOf(Key.of(key)), reply));
  }

  private static Pending<Profile> send(SimPeer sender, String key, String prefix) {
    return Pending.ask(
        sender,
        (core, reply) ->
            core.messaging.sendByHash(
                Key.of(key), prefix, key, ByteString.EMPTY, TimeLimit.DEFAULT, reply));
  }

  @Test
  void everyPeerFindsTheClosestInAnyPrefix() {
    cluster.faults(Faults.NONE.withLoss(0.05).withDuplication(0.05));
    for (SimPeer asker : cluster.peers()) {
      for (String prefix : List.of("", "e", "eu/", "eu/rome/", "us/3")) {
        String key = asker.name() + prefix;

        Route route = sites.succeed(lookup(asker, key, prefix)).route();

        assertThat(route.owner().ref()).isEqualTo(sites.holderOf(key, prefix).ref());
        assertThat(route.path()).startsWith(asker.name()).endsWith(route.owner().name());
      }
    }
  }

  @Test
  void aPrefixThatNobodyHasIsNotFound() {
    for (SimPeer asker : cluster.peers()) {
      for (String prefix : List.of("a", "eu/q", "zz")) {
        for (Pending<?> call : List.of(lookup(asker, "k", prefix), send(asker, "k", prefix))) {
          assertThat(call.in(cluster)).isNull();
          assertThat(call.failure().reason()).isEqualTo(Reason.NOT_FOUND);
        }
      }
    }
  }

  @Test
  void sendsArriveOnceEachWhileTheirHolderLeaves() {
    var mailbox = new Mailbox(cluster);
    SimPeer leaver = sites.holderOf("k0", "eu/");
    var sends = new ArrayList<Pending<Profile>>();
    for (int i = 0; i < 200; i++) {
      sends.add(send(sites.peer("us/1"), "k" + i, "eu/"));
      cluster.runFor(ofMillis(3));
      if (i == 50) {
        leaver.leave();
      }
    }

    for (int i = 0; i < sends.size(); i++) {
      Name owner = sites.succeed(sends.get(i)).name();
      assertThat(mailbox.of("k" + i)).containsExactly(owner);
      assertThat(owner).isIn(leaver.name(), holderWithout(leaver, "k" + i));
    }
    assertThat(mailbox.of("k0")).containsExactly(leaver.name());
  }

  private Name holderWithout(SimPeer leaver, String key) {
    assertThat(cluster.runUntil(() -> !leaver.running(), ofSeconds(30))).isPresent();
    return sites.holderOf(key, "eu/").name();
  }
}

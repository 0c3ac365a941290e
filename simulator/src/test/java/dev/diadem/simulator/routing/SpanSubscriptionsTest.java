package dev.diadem.simulator.routing;

import static dev.diadem.simulator.ClusterAssert.expect;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.TopologyType;
import dev.diadem.internal.identity.Direction;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.DigestSource;
import dev.diadem.internal.routing.Span;
import dev.diadem.internal.routing.SpanSubscriptions;
import dev.diadem.simulator.Setting;
import dev.diadem.simulator.SimPeer;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpanSubscriptionsTest {
  /** Its bound stays, and that is all that the digests of the two ends compare of a span. */
  private static <S> void reverseOneSpan(SpanSubscriptions<S> subscriptions, PeerRef subscriber) {
    var right = subscriptions.subscribers().get(subscriber);
    assertThat(right.span().direction()).isEqualTo(Direction.RIGHT);
    var reversed = new Span(right.span().first(), right.span().until(), Direction.LEFT);
    subscriptions
        .subscribers()
        .put(
            subscriber,
            new SpanSubscriptions.Subscription<>(reversed, right.state(), right.lease()));
  }

  @ParameterizedTest
  @CsvSource({"members, LIST", "members, SKIP_PLUS", "leader, LIST", "leader, SKIP_PLUS"})
  void aSubscriptionThatPointsBackAtItsSubscriberIsReplaced(String content, TopologyType topology) {
    var cluster = new Setting(topology).seeded(1);
    SimPeer c = cluster.start("c");
    SimPeer a = cluster.start("a", c);
    SimPeer b = cluster.start("b", c);
    cluster.stabilize();

    b.command(
        core -> {
          DigestSource source =
              content.equals("members") ? core.members.digests() : core.election.digests();
          reverseOneSpan((SpanSubscriptions<?>) source, a.ref());
          core.election.reconsider();
        });
    cluster.runFor(ofSeconds(3));
    c.command(core -> core.setTags(Map.of("changed", "yes")));

    expect(cluster).toBecomeLegalWithin(ofSeconds(5)).andToStayUnchangedFor(ofSeconds(10));
  }
}

package dev.diadem.internal.overlay.shapes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.overlay.NeighborTable;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiFunction;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

public class SkipPlusTest {
  private final SkipPlus topology = new SkipPlus();

  public static JsonNode example() {
    return new JsonMapper()
        .readTree(SkipPlusTest.class.getResourceAsStream("/skip-plus-example.json"));
  }

  private static PeerRef ref(String name) {
    return new PeerRef(Name.of(name), 1, new Address(InetAddress.getLoopbackAddress(), 1));
  }

  @Test
  void agreesWithTheWorkedExample() {
    JsonNode peers = example().path("peers");
    List<PeerRef> everyone =
        peers.valueStream().map(peer -> ref(peer.path("name").asString())).toList();
    assertThat(everyone).hasSize(13).isSorted();
    for (JsonNode peer : peers) {
      Name name = Name.of(peer.path("name").asString());
      assertThat(HexFormat.of().toHexDigits(name.bits())).isEqualTo(peer.path("bits").asString());
      assertThat(topology.wanted(name, everyone))
          .isEqualTo(
              peer.path("neighbors").valueStream().map(other -> ref(other.asString())).toList());
    }
  }

  @Property(tries = 200, seed = "1")
  void neighborsAgreeInALegalOverlayAndSomePairDisagreesWhenOneLinkIsMissing(
      @ForAll long seed, @ForAll @IntRange(min = 3, max = 60) int size) {
    var random = new Random(seed);
    List<PeerRef> everyone = random.longs(size).mapToObj(n -> ref("n" + n)).sorted().toList();
    var tables = new HashMap<PeerRef, List<PeerRef>>();
    everyone.forEach(
        peer -> tables.put(peer, new ArrayList<>(topology.wanted(peer.name(), everyone))));
    assertThat(allAgree(tables)).isTrue();

    PeerRef one = everyone.get(random.nextInt(size));
    PeerRef other = tables.get(one).remove(random.nextInt(tables.get(one).size()));
    tables.get(other).remove(one);

    assertThat(allAgree(tables)).isFalse();
  }

  @Property(tries = 300, seed = "1")
  void oneMorePeerIsWantedExactlyIfItIsAmongTheWantedOfAll(@ForAll long seed) {
    var random = new Random(seed);
    Name self = Name.of("n" + random.nextInt(200));
    var table =
        NeighborTable.of(
            self, random.ints(random.nextInt(40), 0, 200).mapToObj(n -> ref("n" + n)).toList());

    for (int n = 0; n < 200; n++) {
      PeerRef peer = ref("n" + n);
      if (!peer.name().equals(self)) {
        assertThat(topology.wants(self, table, peer))
            .isEqualTo(topology.wanted(self, table.with(peer)).contains(peer));
      }
    }
  }

  private boolean allAgree(Map<PeerRef, List<PeerRef>> tables) {
    BiFunction<PeerRef, PeerRef, Long> digest =
        (a, b) ->
            topology.agreement(
                a.name(), b.name(), NeighborTable.of(a.name(), tables.get(a)).with(a));
    return tables.keySet().stream()
        .allMatch(
            a ->
                tables.get(a).stream()
                    .allMatch(b -> digest.apply(a, b).equals(digest.apply(b, a))));
  }
}

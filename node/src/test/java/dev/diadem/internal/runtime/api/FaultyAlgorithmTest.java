package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.diadem.algorithm.Checkable;
import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.CooperativeReset;
import dev.diadem.algorithm.Neighborhood;
import dev.diadem.internal.kernel.Count;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A user's algorithm may do anything, and harms only itself. */
class FaultyAlgorithmTest {
  @RegisterExtension final LocalPeers peers = new LocalPeers();

  /** Its state has no equality of its own, and the named methods throw once it is broken. */
  private record Faulty(AtomicReference<String> broken) implements Checkable<int[]>, Codec<int[]> {
    private <T> T unlessBroken(String method, T result) {
      if (broken.get().contains(method)) {
        throw new NoClassDefFoundError(method);
      }
      return result;
    }

    @Override
    public String name() {
      return "faulty";
    }

    @Override
    public Codec<int[]> codec() {
      return this;
    }

    @Override
    public byte[] encode(int[] state) {
      return unlessBroken("encode", new byte[] {(byte) state[0]});
    }

    @Override
    public int[] decode(byte[] bytes) {
      return unlessBroken("decode", new int[] {bytes[0]});
    }

    @Override
    public int[] initial(String self) {
      return unlessBroken("initial", new int[1]);
    }

    @Override
    public int[] step(Neighborhood<int[]> view) {
      return unlessBroken("step", new int[] {1});
    }

    @Override
    public boolean isConsistent(Neighborhood<int[]> view) {
      return true;
    }

    @Override
    public Object describe(int[] state) {
      return unlessBroken("describe", state[0]);
    }
  }

  @Test
  void thePeerGoesOnAndTheAlgorithmRecoversWhenItIsMended() {
    var faulty = new Faulty(new AtomicReference<>(""));
    RunningPeer a = peers.start(LocalPeers.builder("a").algorithm(CooperativeReset.of(faulty)));
    RunningPeer b = peers.start(LocalPeers.builder("b", a).algorithm(CooperativeReset.of(faulty)));
    LocalPeers.awaitLegal(a, 2);

    faulty.broken.set("encode decode initial step describe");
    await().until(() -> LocalPeers.total(a, Count.ALGORITHM_ERRORS) > 3);
    LocalPeers.awaitLegal(b, 2);
    assertThat(a.algorithm("faulty").state().get("error")).asString().contains("describe");

    faulty.broken.set("step");
    assertThat(b.reset("faulty")).succeedsWithin(ofSeconds(30));
    faulty.broken.set("");
    await().until(() -> a.stateOf(CooperativeReset.of(faulty)).client()[0] == 1);
    assertThat(a.algorithm("faulty").state()).containsEntry("value", 1);
    assertThat(LocalPeers.total(a, Count.INTERNAL_ERRORS)).isZero();
  }
}

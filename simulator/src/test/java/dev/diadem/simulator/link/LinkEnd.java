package dev.diadem.simulator.link;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.link.Outcome;
import dev.diadem.internal.link.Receipt;
import dev.diadem.internal.scramble.ArbitraryState;
import dev.diadem.internal.scramble.Scrambler;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.proto.LookupReply;
import dev.diadem.proto.Message;
import dev.diadem.simulator.BareLinks;
import dev.diadem.simulator.Ghosts;
import dev.diadem.simulator.SimProcess;
import dev.diadem.simulator.Simulation;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;

/** A simulated process that runs only the link layer, and records what it delivers and settles. */
final class LinkEnd extends SimProcess {
  /** Test messages are told from ghosts by this, which no ghost can guess. */
  private static final long MARK = 0x5eed_1e55_c0ffeeL;

  final List<Long> delivered = new ArrayList<>();
  final Map<Long, Outcome> outcomes = new LinkedHashMap<>();
  private Predicate<PeerRef> ignored = sender -> false;
  private final Env env;
  private final Links links;
  private final BareLinks layers;

  LinkEnd(Simulation world, String name, Address address, Tuning tuning) {
    super(world.network(), new Envelope(Simulation.CLUSTER), address);
    layers =
        new BareLinks(
            new Settings(Name.of(name), address, 0, Map.of(), tuning),
            this,
            new SplittableRandom(world.random().nextLong()),
            (from, message) -> {
              if (!ignored.test(from)) {
                record(message.getLookupReply());
              }
            });
    env = layers.env();
    links = layers.links();

    world.network().attach(this);
    run(() -> {});
  }

  private void record(LookupReply found) {
    long number = found.getRequest() - MARK;
    if (number >= 0 && number < Integer.MAX_VALUE) {
      assertThat(found.getPath(0)).isEqualTo(padding(number, found.getPath(0).size()));
      delivered.add(number);
    }
  }

  private static ByteString padding(long number, int size) {
    var bytes = new byte[size];
    new SplittableRandom(number).nextBytes(bytes);
    return ByteString.copyFrom(bytes);
  }

  /** Says whether the link took the message. */
  boolean offer(LinkEnd to, long number, int size) {
    var taken = new AtomicBoolean();
    var found = LookupReply.newBuilder().setRequest(MARK + number).addPath(padding(number, size));
    Receipt receipt =
        outcome -> assertThat(outcomes.put(number, outcome)).as("a second receipt").isNull();
    run(
        () ->
            taken.set(
                links.offer(to.env.self(), Message.newBuilder().setLookupReply(found), receipt)));
    return taken.get();
  }

  void prepare(LinkEnd other) {
    run(() -> links.prepare(other.env.self()));
  }

  /** Loses all link state, as if it had expired or the other end had been taken for dead. */
  void forget(LinkEnd other) {
    run(() -> links.drop(other.env.self()));
  }

  /** Scrambles this end, and puts ghost packets on their way to it. */
  void corrupt(LinkEnd other, RandomGenerator random, int ghosts) {
    var arbitrary =
        new ArbitraryState(random, env.now(), env.self(), List.of(other.env.self()), List.of());
    run(() -> Scrambler.scramble(layers, arbitrary));
    for (int i = 0; i < ghosts; i++) {
      inject(other.address(), Ghosts.datagram(layers.wire(), arbitrary));
    }
  }

  /** A scramble may make the other end a new incarnation, and the old one's packets may be late. */
  void forgetDeliveriesAndOldIncarnationsOf(LinkEnd other) {
    delivered.clear();
    ignored = sender -> !sender.equals(other.env.self());
  }

  boolean idleToward(LinkEnd other) {
    return links.idle(other.env.self());
  }

  long total(Count count) {
    return env.total(count);
  }

  @Override
  public Protocol protocol() {
    return layers;
  }

  @Override
  public void publish(Change change) {}
}

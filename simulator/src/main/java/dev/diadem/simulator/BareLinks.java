package dev.diadem.simulator;

import com.google.protobuf.ByteString;
import dev.diadem.internal.core.Choices;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Host;
import dev.diadem.internal.kernel.LayerStack;
import dev.diadem.internal.kernel.Protocol;
import dev.diadem.internal.kernel.Settings;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.link.window.WindowLink;
import dev.diadem.internal.wire.Wire;
import java.util.random.RandomGenerator;

/** The wire and link layers with nothing above them, for tests and benchmarks. */
public record BareLinks(Env env, Wire wire, Links links, LayerStack stack) implements Protocol {
  public static BareLinks of(Settings settings, Host host, RandomGenerator random) {
    var env = new Env(settings, host, random);
    var wire = new Wire(env);
    var links = new Links(env, wire, Choices.link(settings.tuning()), WindowLink.PROTOCOL);
    return new BareLinks(env, wire, links, new LayerStack(env, wire, links));
  }

  @Override
  public void receive(ByteString body) {
    wire.receive(body);
  }

  @Override
  public long step() {
    return stack.step();
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    stack.scramble(arbitrary);
  }
}

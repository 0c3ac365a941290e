package dev.diadem.cli.options;

import dev.diadem.LinkType;
import dev.diadem.PeerBuilder;
import dev.diadem.TopologyType;
import dev.diadem.View;
import dev.diadem.internal.kernel.Tuning;
import java.time.Duration;
import picocli.CommandLine.Option;

/** The flags that shape the protocol, for real peers and simulated ones alike. */
public final class ProtocolOptions {
  @Option(
      names = "--topology",
      paramLabel = "NAME",
      description =
          "skip-plus (default), list, corona, tiara, corona-list, tiara-ring, family-tree, de-bruijn or hypercube.")
  TopologyType topology = Tuning.DEFAULTS.topology();

  @Option(names = "--link", paramLabel = "NAME", description = "window (default), sdl or s2arq.")
  LinkType link = Tuning.DEFAULTS.link();

  @Option(
      names = "--link-capacity",
      paramLabel = "C",
      description = "Packets that sdl and s2arq assume a channel holds. Default: 4.")
  int linkCapacity = Tuning.DEFAULTS.linkCapacity();

  @Option(
      names = "--failure-timeout",
      paramLabel = "TIME",
      description = "How long a silent peer stays a member. Default: 3500ms.")
  Duration failureTimeout = Tuning.DEFAULTS.failureTimeout();

  @Option(
      names = "--view",
      paramLabel = "full|local",
      description = "With local, peers keep no member list. Default: full.")
  View view = View.FULL;

  @Option(
      names = "--max-datagram",
      paramLabel = "BYTES",
      description = "The most UDP payload to send, 548 to 1200. Default: 1200.")
  int maxDatagram = Tuning.DEFAULTS.maxDatagram();

  public Tuning tuning() {
    return Tuning.DEFAULTS.with(
        draft -> {
          draft.topology = topology;
          draft.link = link;
          draft.maxDatagram = maxDatagram;
          draft.localView = view == View.LOCAL;
          draft.linkCapacity = linkCapacity;
          draft.failureTimeout = failureTimeout;
        });
  }

  public void applyTo(PeerBuilder builder) {
    builder.view(view).topology(topology).link(link);
    Flags.set("--max-datagram", maxDatagram, builder::maxDatagram);
    Flags.set("--link-capacity", linkCapacity, builder::linkCapacity);
    Flags.set("--failure-timeout", failureTimeout, builder::failureTimeout);
  }
}

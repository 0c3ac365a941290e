package dev.diadem.internal.metrics;

import dev.diadem.internal.core.Core;
import dev.diadem.internal.kernel.Count;
import java.util.List;
import java.util.function.Supplier;

/** A gauge. With {@link Count} these make up the catalogue of metrics. */
public record GaugeDefinition(String metric, String help, Supplier<Number> value) {
  public GaugeDefinition withValue(Supplier<Number> other) {
    return new GaugeDefinition(metric, help, other);
  }

  /** Their values may be read only on the protocol thread. */
  public static List<GaugeDefinition> ofPeer(Core core) {
    return List.of(
        new GaugeDefinition(
            "ready", "1 when this peer has joined and is not leaving", () -> core.ready() ? 1 : 0),
        new GaugeDefinition(
            "members",
            "Live members, this peer included; always 1 with a local view",
            () -> core.members.alive().size()),
        new GaugeDefinition(
            "overlay.legal",
            "1 when every neighbour agrees with this peer on links, members and leader",
            () -> core.antiEntropy.repairTimer().repairing() ? 0 : 1),
        new GaugeDefinition(
            "overlay.last.repair.seconds",
            "The last time from a change or a mismatch until every neighbour agreed",
            core.antiEntropy.repairTimer()::lastSeconds),
        new GaugeDefinition(
            "oracle.services",
            "Bootstrap services that are answering this peer",
            () -> core.discovery.leases().present().size()),
        new GaugeDefinition(
            "topology.neighbors",
            "Neighbours in the overlay",
            () -> core.overlay.neighbors().size()),
        new GaugeDefinition(
            "leader",
            "1 when this peer names itself as leader",
            () -> core.env().profile().equals(core.election.leader()) ? 1 : 0),
        new GaugeDefinition(
            "paths.relayed",
            "Peers that this one reaches only through a relay",
            () -> core.crawler.ownPaths().stream().filter(path -> path.via() != null).count()),
        new GaugeDefinition(
            "paths.narrowed",
            "Peers toward which large datagrams are lost, so that smaller ones are sent",
            () ->
                core.crawler.ownPaths().stream()
                    .filter(
                        path -> path.maxDatagram() < core.env().settings().tuning().maxDatagram())
                    .count()),
        new GaugeDefinition(
            "directory.entries",
            "Directory entries that this peer has published",
            core.directory::ownEntries),
        new GaugeDefinition(
            "directory.held.entries",
            "Directory entries that this peer holds, in all its prefixes",
            core.directory::heldEntries),
        new GaugeDefinition(
            "link.connections", "Peers that link state is kept for", core.links::size),
        new GaugeDefinition(
            "liveness.inquiries", "Peers that are being probed", core.detector::openProbes));
  }
}

package dev.diadem.internal.metrics;

import dev.diadem.internal.core.Core;
import java.util.List;
import java.util.function.Supplier;

/**
 * A gauge. With {@link Count} these make up the catalogue of metrics.
 *
 * @param value to be called on the protocol thread
 */
public record Reading(String metric, String help, Supplier<Number> value) {
  public static List<Reading> ofPeer(Core core) {
    return List.of(
        new Reading(
            "ready", "1 when this peer has joined and is not leaving", () -> core.ready() ? 1 : 0),
        new Reading(
            "members",
            "Live members, this peer included; always 1 with a local view",
            () -> core.members().alive().size()),
        new Reading(
            "overlay.legal",
            "1 when every neighbour agrees with this peer on links, members and leader",
            () -> core.checks().clock().repairing() ? 0 : 1),
        new Reading(
            "overlay.last.repair.seconds",
            "The last time from a change or a mismatch until every neighbour agreed",
            core.checks().clock()::lastSeconds),
        new Reading(
            "oracle.services",
            "Bootstrap services that are answering this peer",
            () -> core.leases().present().size()),
        new Reading(
            "topology.neighbors",
            "Neighbours in the overlay",
            () -> core.overlay().neighbors().size()),
        new Reading(
            "leader",
            "1 when this peer names itself as leader",
            () -> core.profile().equals(core.election().leader()) ? 1 : 0),
        new Reading("link.connections", "Peers that link state is kept for", core.links()::size),
        new Reading(
            "liveness.inquiries", "Peers that are being probed", core.liveness()::inquiries));
  }
}

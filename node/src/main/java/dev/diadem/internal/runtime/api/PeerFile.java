package dev.diadem.internal.runtime.api;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.runtime.config.HostPort;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/**
 * The remembered peers in {@code --data-dir}. They are only addresses to greet, and never members.
 */
final class PeerFile {
  static final int VERSION = 1;

  private final DataFile file;
  private List<PeerRef> saved = List.of();

  PeerFile(Path folder, String cluster) {
    this.file = new DataFile(folder, "peers.json", VERSION, cluster);
  }

  List<PeerRef> load(Consumer<String> onError) {
    return file.load(
            "remembered peers",
            root -> root.required("peers").valueStream().map(PeerFile::peer).toList(),
            onError)
        .orElse(List.of());
  }

  private static PeerRef peer(JsonNode peer) {
    HostPort address = HostPort.parseTarget(peer.required("address").asString(), 0);
    InetAddress ip = address.literal();
    if (ip == null) {
      throw new BadValue(address + " is no IP address");
    }
    return new PeerRef(
        Name.of(peer.required("name").asString()),
        HexFormat.fromHexDigitsToLong(peer.required("incarnation").asString()),
        new Address(ip, address.port()));
  }

  synchronized void save(List<PeerRef> peers, Consumer<String> onError) {
    if (!peers.equals(saved) && file.save(root -> write(peers, root.putArray("peers")), onError)) {
      saved = peers;
    }
  }

  private static void write(List<PeerRef> peers, ArrayNode list) {
    for (PeerRef peer : peers) {
      list.addObject()
          .put("name", peer.name().toString())
          .put("incarnation", HexFormat.of().toHexDigits(peer.incarnation()))
          .put("address", peer.address().toString());
    }
  }
}

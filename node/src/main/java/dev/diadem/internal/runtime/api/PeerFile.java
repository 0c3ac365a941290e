package dev.diadem.internal.runtime.api;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.http.JsonText;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.runtime.config.HostPort;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/**
 * The remembered peers in {@code --data-dir}. They are only addresses to greet, and never members.
 */
final class PeerFile {
  static final int VERSION = 1;

  private static final int MAX_BYTES = 1 << 20;

  private final Path file;
  private final String cluster;

  private List<PeerRef> saved = List.of();

  PeerFile(Path folder, String cluster) {
    this.file = folder.resolve("peers.json");
    this.cluster = cluster;

    try {
      Files.createDirectories(folder);
      Files.delete(Files.createTempFile(folder, "probe", ".tmp"));
    } catch (IOException e) {
      String cause = e.getClass().getSimpleName();
      throw new DiademException(
          Reason.CANNOT_START,
          "cannot write to %s (%s); choose another --data-dir".formatted(folder, cause));
    }
  }

  /** A file that cannot be used is set aside and not overwritten. */
  List<PeerRef> load(Consumer<String> onError) {
    if (!Files.exists(file)) {
      return List.of();
    }
    try (InputStream in = Files.newInputStream(file)) {
      return parse(JsonText.read(in.readNBytes(MAX_BYTES)));
    } catch (IOException | JacksonException | IllegalArgumentException e) {
      Path aside = file.resolveSibling("peers.json.unusable");
      String cause = e instanceof BadValue ? e.getMessage() : "it is damaged";
      onError.accept(
          "Starting without remembered peers, because %s cannot be used: %s. It is kept as %s"
              .formatted(file, cause, aside));
      try {
        Files.move(file, aside, StandardCopyOption.REPLACE_EXISTING);
      } catch (IOException stuck) {
        onError.accept("Cannot move " + file + ": " + stuck);
      }
      return List.of();
    }
  }

  private List<PeerRef> parse(JsonNode root) {
    if (root.required("version").asInt() != VERSION) {
      throw new BadValue(
          "this release reads format version " + VERSION + " and not " + root.path("version"));
    }
    if (!root.required("cluster").asString().equals(cluster)) {
      throw new BadValue("it belongs to another cluster");
    }
    return root.required("peers").valueStream().map(PeerFile::peer).toList();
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

  /** Replaces the file in one step, so that a crash leaves either the old list or the new one. */
  synchronized void save(List<PeerRef> peers, Consumer<String> onError) {
    if (peers.equals(saved)) {
      return;
    }
    ObjectNode root =
        JsonNodeFactory.instance.objectNode().put("version", VERSION).put("cluster", cluster);
    ArrayNode list = root.putArray("peers");
    for (PeerRef peer : peers) {
      list.addObject()
          .put("name", peer.name().toString())
          .put("incarnation", HexFormat.of().toHexDigits(peer.incarnation()))
          .put("address", peer.address().toString());
    }
    Path draft = file.resolveSibling("peers.json.tmp");
    try {
      Files.writeString(
          draft,
          JsonText.indented(root) + "\n",
          StandardOpenOption.CREATE,
          StandardOpenOption.TRUNCATE_EXISTING,
          StandardOpenOption.SYNC);
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      saved = peers;
    } catch (IOException e) {
      onError.accept("Cannot write " + file + ": " + e);
    }
  }
}

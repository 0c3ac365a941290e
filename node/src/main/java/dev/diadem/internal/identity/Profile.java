package dev.diadem.internal.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.proto.Tag;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A member as the member list holds it. */
public final class Profile {
  public static final int MAX_TAG_BYTES = 512;

  /**
   * A memo of {@link #of}, like that of {@link PeerRef}. Peers in one JVM share their members by
   * it.
   */
  private static final @Nullable Profile[] DECODED = new Profile[1 << 13];

  private final PeerRef ref;
  private final Name name;
  private final int httpPort;
  private final SortedMap<String, String> tags;
  private final dev.diadem.proto.Profile wire;
  private final long digest;

  public Profile(PeerRef ref, int httpPort, Map<String, String> tags) {
    if (httpPort < 0 || httpPort > 65535) {
      throw new BadValue("a port is at most 65535, not " + httpPort);
    }
    this.ref = ref;
    this.name = ref.name();
    this.httpPort = httpPort;
    this.tags = checkedTags(tags);
    this.wire = encode(ref, httpPort, this.tags);
    long hash = Digests.mix(ref.id(), httpPort);
    if (!tags.isEmpty()) {
      hash = Digests.mix(hash, Digests.sha256(wire.toByteArray()));
    }
    this.digest = hash;
  }

  public static Profile of(dev.diadem.proto.Profile encoded) {
    PeerRef ref = PeerRef.of(encoded.getRef());
    int slot = ref.hashCode() & (DECODED.length - 1);
    Profile known = DECODED[slot];
    if (known == null
        || !known.ref.equals(ref)
        || known.httpPort != encoded.getHttpPort()
        || (encoded.getTagsCount() == 0
            ? !known.tags.isEmpty()
            : !known.wire.getTagsList().equals(encoded.getTagsList()))) {
      var tags = new HashMap<String, String>();
      encoded.getTagsList().forEach(tag -> tags.put(tag.getKey(), tag.getValue()));
      known = new Profile(ref, encoded.getHttpPort(), tags);
      DECODED[slot] = known;
    }
    return known;
  }

  /** An unmodifiable copy of the tags, or an exception that names the rule they break. */
  public static SortedMap<String, String> checkedTags(Map<String, String> tags) {
    if (tags.isEmpty()) {
      return Collections.emptySortedMap();
    }
    int bytes = 0;
    for (var tag : tags.entrySet()) {
      String both = Key.wellFormed("tag", tag.getKey() + "=" + tag.getValue());
      if (tag.getKey().isEmpty() || tag.getKey().contains("=") || Text.hasControl(both)) {
        throw new BadValue("a tag needs a key without '=', and holds no control characters");
      }
      bytes += both.getBytes(UTF_8).length - 1;
    }
    if (bytes > MAX_TAG_BYTES) {
      throw new BadValue("tags have at most " + MAX_TAG_BYTES + " bytes in all, not " + bytes);
    }
    return Collections.unmodifiableSortedMap(new TreeMap<>(tags));
  }

  public dev.diadem.proto.Profile wire() {
    return wire;
  }

  private static dev.diadem.proto.Profile encode(
      PeerRef ref, int httpPort, Map<String, String> tags) {
    var encoded = dev.diadem.proto.Profile.newBuilder().setRef(ref.wire()).setHttpPort(httpPort);
    tags.forEach((key, value) -> encoded.addTags(Tag.newBuilder().setKey(key).setValue(value)));
    return encoded.build();
  }

  public PeerRef ref() {
    return ref;
  }

  public Name name() {
    return name;
  }

  /** 0 when the member serves no HTTP. */
  public int httpPort() {
    return httpPort;
  }

  public SortedMap<String, String> tags() {
    return tags;
  }

  public long digest() {
    return digest;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return this == other
        || (other instanceof Profile that && digest == that.digest && ref.equals(that.ref));
  }

  @Override
  public int hashCode() {
    return Long.hashCode(digest);
  }

  @Override
  public String toString() {
    return ref.toString();
  }
}

package dev.diadem.internal.identity;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.proto.Ref;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One run of one peer. References are equal when the fingerprints of all three parts are. */
public final class PeerRef implements Comparable<PeerRef> {
  /**
   * A power of two. The simulator's peers share one JVM, and where they outnumber the slots each
   * keeps copies of the same references, so the launcher gives it more.
   */
  private static final int MEMO_SLOTS = 1 << Integer.getInteger("diadem.memoBits", 15);

  /**
   * A memo of {@link #of(Ref)}, which nearly every datagram calls. A hit is compared in full, so
   * its content never changes a result, and races are harmless because references are immutable.
   */
  private static final @Nullable PeerRef[] DECODED = new PeerRef[MEMO_SLOTS];

  /** Likewise for {@link #parse}. */
  private static final @Nullable PeerRef[] PARSED = new PeerRef[MEMO_SLOTS / 2];

  /** What kind of process it is. */
  public enum Role {
    PEER,
    SERVICE
  }

  private final Name name;
  private final Address address;
  private final Ref wire;
  private final long id;

  /** A memo of {@link #encoded}. */
  private volatile byte @Nullable [] encoded;

  public PeerRef(Name name, long incarnation, Address address) {
    this(name, incarnation, address, Role.PEER);
  }

  public PeerRef(Name name, long incarnation, Address address, Role role) {
    boolean service = role == Role.SERVICE;
    this.name = name;
    this.address = address;
    byte[] ip = address.ip().getAddress();
    this.wire =
        Ref.newBuilder()
            .setName(name.bytes())
            .setIncarnation(incarnation)
            .setIp(ByteString.copyFrom(ip))
            .setPort(address.port())
            .setService(service)
            .build();
    long hash =
        Digests.mix(
            Digests.mix(name.bits(), incarnation), service ? -address.port() : address.port());
    for (byte part : ip) {
      hash = Digests.mix(hash, part);
    }
    this.id = hash | 1;
  }

  public static PeerRef of(Ref ref) {
    int slot = Long.hashCode(ref.getIncarnation()) & (DECODED.length - 1);
    for (int way = 0; way < 2; way++) {
      PeerRef known = DECODED[slot ^ way];
      if (known != null && known.isDecodedFrom(ref)) {
        return known;
      }
    }
    Address address = Address.of(ref.getIp().toByteArray(), ref.getPort());
    Role role = ref.getService() ? Role.SERVICE : Role.PEER;
    var decoded = new PeerRef(Name.of(ref.getName()), ref.getIncarnation(), address, role);
    DECODED[slot ^ 1] = DECODED[slot] == null ? DECODED[slot ^ 1] : DECODED[slot];
    DECODED[slot] = decoded;
    return decoded;
  }

  private boolean isDecodedFrom(Ref ref) {
    return wire.getIncarnation() == ref.getIncarnation()
        && wire.getPort() == ref.getPort()
        && wire.getService() == ref.getService()
        && wire.getName().equals(ref.getName())
        && wire.getIp().equals(ref.getIp());
  }

  /** Takes an encoded {@link Ref}. */
  public static PeerRef parse(ByteString encoded) throws InvalidProtocolBufferException {
    int slot = encoded.hashCode() & (PARSED.length - 1);
    PeerRef known = PARSED[slot];
    if (known == null || !UnsafeByteOperations.unsafeWrap(known.encoded()).equals(encoded)) {
      known = of(Ref.parseFrom(encoded));
      PARSED[slot] = known;
    }
    return known;
  }

  public static List<PeerRef> allOf(List<Ref> refs) {
    var decoded = new ArrayList<PeerRef>(refs.size());
    refs.forEach(ref -> decoded.add(of(ref)));
    return decoded;
  }

  public static List<Ref> toWire(Collection<PeerRef> refs) {
    var encoded = new ArrayList<Ref>(refs.size());
    refs.forEach(ref -> encoded.add(ref.wire));
    return encoded;
  }

  public Ref wire() {
    return wire;
  }

  /** The bytes of {@link #wire}, which nobody may change. */
  public byte[] encoded() {
    byte[] bytes = encoded;
    if (bytes == null) {
      bytes = wire.toByteArray();
      encoded = bytes;
    }
    return bytes;
  }

  public Name name() {
    return name;
  }

  public long incarnation() {
    return wire.getIncarnation();
  }

  public Address address() {
    return address;
  }

  /** Whether this is a bootstrap service, which is no part of the overlay. */
  public boolean isService() {
    return wire.getService();
  }

  /** A fingerprint of all three parts. Never 0, which stands for "anybody". */
  public long id() {
    return id;
  }

  /** By name, and then in an arbitrary but fixed order. */
  @Override
  public int compareTo(PeerRef other) {
    int byName = name.compareTo(other.name);
    return byName != 0 ? byName : Long.compare(id, other.id);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return this == other || (other instanceof PeerRef ref && id == ref.id);
  }

  @Override
  public int hashCode() {
    return (int) (id >>> 32);
  }

  @Override
  public String toString() {
    return name + " at " + address;
  }
}

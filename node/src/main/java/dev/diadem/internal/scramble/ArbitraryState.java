package dev.diadem.internal.scramble;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnsafeByteOperations;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.wire.Envelope;
import dev.diadem.proto.Chunk;
import dev.diadem.proto.Frame;
import dev.diadem.proto.Message;
import dev.diadem.proto.Piece;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;

/**
 * A source of arbitrary values that favours the values most likely to break something. Every
 * address in its output is one that it was given, so scrambled state cannot name a stranger.
 */
public final class ArbitraryState {
  private static final long[] NASTY = {
    0, 1, -1, Long.MAX_VALUE, Long.MIN_VALUE, Integer.MAX_VALUE, Integer.MIN_VALUE
  };

  private final RandomGenerator random;
  private final long now;
  private final PeerRef self;
  private final List<PeerRef> real;
  private final List<Address> vacant;
  private final List<Long> reused = new ArrayList<>();
  private final ArbitraryMessages messages = new ArbitraryMessages(this);

  /**
   * Creates a source for one peer.
   *
   * @param real other peers that scrambled state may name, rightly or wrongly
   * @param vacant further addresses that are safe to send to
   */
  public ArbitraryState(
      RandomGenerator random, long now, PeerRef self, List<PeerRef> real, List<Address> vacant) {
    this.random = random;
    this.now = now;
    this.self = self;
    this.real = real.isEmpty() ? List.of(self) : real;
    this.vacant = vacant;
  }

  /** How many peers it may name. */
  int peers() {
    return real.size();
  }

  public RandomGenerator random() {
    return random;
  }

  public boolean flip() {
    return random.nextBoolean();
  }

  public boolean oneIn(int odds) {
    return random.nextInt(odds) == 0;
  }

  /** 0 to {@code most}, both included. */
  public int upTo(int most) {
    return random.nextInt(most + 1);
  }

  public <T> T pick(List<T> values) {
    return values.get(random.nextInt(values.size()));
  }

  /** Often a value given before, so that ghost packets match scrambled labels and tokens. */
  public long anyLong() {
    long value =
        switch (random.nextInt(5)) {
          case 0, 1 -> NASTY[random.nextInt(NASTY.length)];
          case 2 -> reused.isEmpty() ? 0 : pick(reused);
          case 3 -> random.nextInt(16);
          default -> random.nextLong();
        };
    reused.add(value);
    return value;
  }

  public int anyInt() {
    return (int) anyLong();
  }

  /** A time that is absurd, or else plausible and wrong. */
  public long time() {
    long range = oneIn(4) ? 600 * Env.SECOND : 4 * Env.SECOND;
    return oneIn(3) ? anyLong() : now + random.nextLong(-range, range);
  }

  /** A number of any meaning, which is often close to the one that it replaces. */
  long numberLike(long old) {
    return switch (random.nextInt(6)) {
      case 0 -> old + upTo(4) - 2;
      case 1, 2, 3 -> time();
      default -> anyLong();
    };
  }

  /** Never a variant of real bytes, in which one changed bit could make up an address. */
  ByteString anyBytes() {
    return switch (random.nextInt(10)) {
      case 0 -> ByteString.EMPTY;
      case 1 -> bytes(40);
      case 2 -> bytes(2 * Envelope.MAX_DATAGRAM_BYTES);
      case 3, 4, 5 -> chunk();
      default -> messages.encode(Message.getDescriptor());
    };
  }

  /** Too long for a key, as often as not. */
  ByteString anyNoise() {
    return bytes(flip() ? 4 : 700);
  }

  Key key() {
    return switch (random.nextInt(8)) {
      case 0 -> Key.of(bytes(4));
      case 1 -> name().next();
      default -> name();
    };
  }

  /** One of so many that a table can be filled with them. */
  Name rareName() {
    return Name.of((flip() ? "ghost" : shortName()) + "~" + Integer.toHexString(random.nextInt()));
  }

  private String shortName() {
    String near = pick(real).name().toString();
    return near.length() > 28 ? "" : near;
  }

  PeerRef rareRef() {
    return new PeerRef(rareName(), random.nextLong(), address());
  }

  Address address() {
    int index = random.nextInt(real.size() + vacant.size());
    return index < real.size() ? real.get(index).address() : vacant.get(index - real.size());
  }

  public ByteString bytes(int longest) {
    var bytes = new byte[upTo(longest)];
    random.nextBytes(bytes);
    return UnsafeByteOperations.unsafeWrap(bytes);
  }

  public Name name() {
    return switch (random.nextInt(8)) {
      case 0 -> self.name();
      case 1 -> Name.of(flip() ? " " : Character.toString(Character.MAX_CODE_POINT).repeat(32));
      case 2 -> Name.of("ghost-" + random.nextInt(1000));
      case 3, 4 -> Name.of(shortName() + "~" + random.nextInt(10));
      default -> pick(real).name();
    };
  }

  /** A real peer, ourselves, a real one with one part wrong, or one that never existed. */
  public PeerRef ref() {
    PeerRef base = oneIn(8) ? self : pick(real);
    return switch (random.nextInt(8)) {
      case 0 -> new PeerRef(base.name(), anyLong(), base.address());
      case 1 -> new PeerRef(base.name(), base.incarnation(), address());
      case 2 -> new PeerRef(name(), base.incarnation(), base.address());
      case 3 -> new PeerRef(name(), anyLong(), address());
      default -> base;
    };
  }

  Profile profile(Name name) {
    PeerRef like = ref();
    return profile(
        like.name().equals(name) ? like : new PeerRef(name, like.incarnation(), like.address()));
  }

  public Profile profile() {
    return profile(ref());
  }

  private Profile profile(PeerRef ref) {
    return new Profile(ref, upTo(1), flip() ? Map.of() : Map.of("ghost", "" + upTo(9)));
  }

  /** A well-formed message of any kind with arbitrary content. */
  public Message message() {
    return fill(Message.newBuilder()).build();
  }

  /** An encoded chunk that holds ghost messages, or pieces of them, or noise. */
  public ByteString chunk() {
    if (oneIn(8)) {
      return bytes(40);
    }
    var piece = Piece.newBuilder().setData(messages.encode(Message.getDescriptor()));
    if (piece.getData().size() > 600 || oneIn(4)) {
      piece.setData(bytes(40)).setOffset(anyInt()).setMore(flip());
    }
    return Chunk.newBuilder().addPieces(piece).build().toByteString();
  }

  /** A well-formed frame of any kind with arbitrary content. */
  public Frame frame() {
    return fill(Frame.newBuilder()).build();
  }

  /** Gives a message of any type arbitrary content. */
  public <B extends com.google.protobuf.Message.Builder> B fill(B builder) {
    try {
      builder.mergeFrom(messages.encode(builder.getDescriptorForType()));
      return builder;
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException("it was made from the schema", e);
    }
  }
}

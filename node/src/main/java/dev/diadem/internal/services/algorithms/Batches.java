package dev.diadem.internal.services.algorithms;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.CoreMemory;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Frame;
import dev.diadem.proto.ScheduledBatch;
import dev.diadem.proto.ScheduledPiece;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Carries one algorithm's batches on the message schedule. They go in datagrams of a size that
 * every path takes, since no answer can show that a larger one got through.
 */
final class Batches {
  static final int MAX_BYTES = 64 << 10;

  /** A batch is remembered for so long, to complete it and then to know its duplicates. */
  private static final long LIFETIME = 2 * Env.SECOND;

  private static final int MAX_A_SENDER = 32;

  /** The tags, lengths and numbers of a frame with a piece. */
  private static final int PIECE_OVERHEAD = 24;

  private static final int SMALLEST_PIECE = 128;

  /** What a piece takes of the heap, beside its bytes. */
  private static final int PIECE_MEMORY = 128;

  private static final class Arriving {
    final long since;
    final int count;
    final Map<Integer, ByteString> pieces = new TreeMap<>();
    int bytes;
    boolean taken;

    Arriving(long since, int count) {
      this.since = since;
      this.count = count;
    }
  }

  private final Env env;
  private final Wire wire;

  @NotState(NotState.Reason.CONFIGURATION)
  private final String algorithm;

  @Capacity(MessageAlgorithm.MAX_PEERS)
  private final Map<PeerRef, Map<Integer, Arriving>> arriving = new LinkedHashMap<>();

  Batches(Env env, Wire wire, String algorithm) {
    this.env = env;
    this.wire = wire;
    this.algorithm = algorithm;
  }

  void send(List<Address> addresses, ScheduledBatch batch) {
    ByteString bytes = batch.toByteString();
    int room =
        Math.max(
            SMALLEST_PIECE,
            Tuning.SMALLEST_DATAGRAM
                - env.host().envelopeBytes()
                - wire.headerBytes()
                - PIECE_OVERHEAD
                - algorithm.length());
    int count = (bytes.size() + room - 1) / room;
    var piece =
        ScheduledPiece.newBuilder()
            .setAlgorithm(algorithm)
            .setBatch(env.random().nextInt())
            .setCount(count);
    for (int index = 0; index < count; index++) {
      piece.setIndex(index);
      piece.setData(bytes.substring(index * room, Math.min(bytes.size(), (index + 1) * room)));
      var frame = Frame.newBuilder().setScheduledPiece(piece);
      addresses.forEach(address -> wire.send(address, frame));
    }
    env.count(Count.ALGORITHM_MESSAGES, (long) addresses.size() * batch.getMessagesCount());
  }

  void onPiece(PeerRef from, ScheduledPiece piece) {
    int count = piece.getCount();
    if (piece.getIndex() < 0 || piece.getIndex() >= count || count > MAX_BYTES / SMALLEST_PIECE) {
      throw new BadValue("a piece is not within its batch");
    }
    Arriving batch = open(from, piece);
    int size = piece.getData().size();
    CoreMemory memory = env.memory();
    if (batch == null
        || batch.bytes + size > MAX_BYTES
        || !memory.admits(memory.held(CoreMemory.Use.BATCHES), size + PIECE_MEMORY)) {
      env.count(Count.OVERFLOWS);
    } else if (!batch.taken && !batch.pieces.containsKey(piece.getIndex())) {
      // A copy, since the data is a view of its datagram.
      batch.pieces.put(piece.getIndex(), ByteString.copyFrom(piece.getData().toByteArray()));
      batch.bytes += size;
      memory.add(CoreMemory.Use.BATCHES, size + PIECE_MEMORY);
    }
  }

  /** Null if there is no room for another. */
  private @Nullable Arriving open(PeerRef from, ScheduledPiece piece) {
    if (!arriving.containsKey(from) && arriving.size() >= MessageAlgorithm.MAX_PEERS) {
      return null;
    }
    Map<Integer, Arriving> own = arriving.computeIfAbsent(from, unused -> new LinkedHashMap<>());
    return own.computeIfAbsent(
        piece.getBatch(),
        unused -> own.size() < MAX_A_SENDER ? new Arriving(env.now(), piece.getCount()) : null);
  }

  /** Hands over each message of the batches that have become whole since the last call. */
  void take(BiConsumer<PeerRef, ByteString> receiver) {
    arriving.forEach((from, own) -> own.values().forEach(batch -> take(from, batch, receiver)));
    arriving
        .values()
        .forEach(own -> own.values().removeIf(batch -> env.since(batch.since) > LIFETIME));
    arriving.values().removeIf(Map::isEmpty);
  }

  private void take(PeerRef from, Arriving batch, BiConsumer<PeerRef, ByteString> receiver) {
    if (batch.taken || batch.pieces.size() != batch.count) {
      return;
    }
    ByteString bytes = ByteString.copyFrom(batch.pieces.values());
    batch.taken = true;
    batch.pieces.clear();
    try {
      ScheduledBatch.parseFrom(bytes)
          .getMessagesList()
          .forEach(message -> receiver.accept(from, message));
    } catch (InvalidProtocolBufferException corrupt) {
      env.count(Count.MALFORMED);
    }
  }

  /** The memory that its pieces take. */
  long memory() {
    return arriving.values().stream()
        .flatMap(own -> own.values().stream())
        .flatMap(batch -> batch.pieces.values().stream())
        .mapToLong(piece -> piece.size() + PIECE_MEMORY)
        .sum();
  }
}

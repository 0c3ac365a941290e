package dev.diadem.internal.path;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.wire.Arrival;
import dev.diadem.internal.wire.Wire;
import dev.diadem.proto.Fragment;
import dev.diadem.proto.Frame;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;

/** Splits a datagram that is too large for its hop, and puts such datagrams together again. */
final class Fragments {
  /** The most that the frame adds to its data. */
  private static final int OVERHEAD = 16;

  /** Enough for the largest relayed datagram, between the longest names, at the smallest size. */
  private static final int MOST_PARTS = 16;

  private static final int MAX_UNFINISHED = 512;
  private static final long LIFETIME = 4 * Env.SECOND;

  private record Id(PeerRef sender, int number) {}

  private static final class Unfinished {
    private final long began;

    @Capacity(MOST_PARTS)
    private final Map<Integer, ByteString> parts = new TreeMap<>();

    Unfinished(long began) {
      this.began = began;
    }
  }

  private final Env env;
  private final Wire wire;

  /** Oldest first. */
  @Capacity(MAX_UNFINISHED)
  private final Map<Id, Unfinished> unfinished = new LinkedHashMap<>();

  Fragments(Env env, Wire wire) {
    this.env = env;
    this.wire = wire;
  }

  void send(PeerRef to, byte[] body, int bodyRoom) {
    int room = bodyRoom - wire.headerBytes() - OVERHEAD;
    int count = (body.length + room - 1) / room;
    var fragment = Fragment.newBuilder().setId(env.random().nextInt()).setCount(count);
    env.count(Count.FRAGMENTS, count);
    for (int i = 0; i < count; i++) {
      fragment
          .setIndex(i)
          .setData(ByteString.copyFrom(body, i * room, Math.min(room, body.length - i * room)));
      wire.emit(to, wire.encode(to.id(), Frame.newBuilder().setFragment(fragment)));
    }
  }

  void onFragment(PeerRef from, Fragment fragment) {
    int count = fragment.getCount();
    if (count > MOST_PARTS || fragment.getIndex() < 0 || fragment.getIndex() >= count) {
      throw new BadValue("a datagram has 1 to " + MOST_PARTS + " fragments");
    }
    var id = new Id(from, fragment.getId());
    if (unfinished.size() >= MAX_UNFINISHED && !unfinished.containsKey(id)) {
      unfinished.remove(unfinished.keySet().iterator().next());
    }
    Map<Integer, ByteString> parts =
        unfinished.computeIfAbsent(id, unused -> new Unfinished(env.now())).parts;
    parts.put(fragment.getIndex(), fragment.getData());
    if (parts.size() >= count) {
      unfinished.remove(id);
      wire.receive(ByteString.copyFrom(parts.values()), Arrival.IN_FRAGMENTS);
    }
  }

  void expire() {
    unfinished.values().removeIf(datagram -> env.since(datagram.began) > LIFETIME);
  }
}

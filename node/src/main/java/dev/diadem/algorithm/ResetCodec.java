package dev.diadem.algorithm;

import dev.diadem.algorithm.CooperativeReset.State;
import dev.diadem.algorithm.CooperativeReset.Status;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;

/** The status (1 byte) and the depth (4), and then the client's bytes. */
record ResetCodec<S>(Codec<S> client) implements Codec<State<S>> {
  private static final List<Status> STATUSES =
      List.of(Status.NORMAL, Status.SPREADING, Status.ACKNOWLEDGED);
  private static final int HEADER_BYTES = 5;

  @Override
  public byte[] encode(State<S> state) {
    byte[] rest = client.encode(state.client());
    return ByteBuffer.allocate(HEADER_BYTES + rest.length)
        .put((byte) STATUSES.indexOf(state.status()))
        .putInt(state.depth())
        .put(rest)
        .array();
  }

  @Override
  public State<S> decode(byte[] bytes) {
    return new State<>(
        STATUSES.get(bytes[0]),
        Math.max(0, ByteBuffer.wrap(bytes).getInt(1)),
        client.decode(Arrays.copyOfRange(bytes, HEADER_BYTES, bytes.length)));
  }

  @Override
  public State<S> arbitrary(RandomGenerator random, List<String> names) {
    int depth = random.nextInt(16) == 0 ? Integer.MAX_VALUE : random.nextInt(names.size());
    return new State<>(
        STATUSES.get(random.nextInt(STATUSES.size())), depth, client.arbitrary(random, names));
  }
}

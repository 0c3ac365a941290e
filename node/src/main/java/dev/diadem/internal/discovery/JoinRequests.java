package dev.diadem.internal.discovery;

import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Failure;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.overlay.Evidence;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Serves {@code diadem join}: greets some addresses until one answers, and merges with it. */
public final class JoinRequests implements Layer, FailureDetector.Listener {
  public static final long TIMEOUT = 5 * Env.SECOND;

  private static final long INTERVAL = 200 * Env.MILLISECOND;
  private static final int MAX_ATTEMPTS = 16;

  private record Attempt(List<Address> addresses, Reply<PeerRef> reply, long began) {}

  private final Env env;
  private final Contacts contacts;
  private final FailureDetector detector;
  private final List<Attempt> attempts = new ArrayList<>();
  private final Deadline nextRound;

  public JoinRequests(Env env, FailureDetector detector, Contacts contacts) {
    this.env = env;
    this.detector = detector;
    this.nextRound = new Deadline(env, INTERVAL);
    this.contacts = contacts;
    detector.listen(this);
  }

  @Override
  public void onDiscovered(PeerRef peer, Predicate<Address> greetedAt, long leaderId) {
    for (Attempt attempt : List.copyOf(attempts)) {
      if (!peer.equals(env.self()) && attempt.addresses.stream().anyMatch(greetedAt)) {
        attempts.remove(attempt);
        contacts.merge(peer, Evidence.HEARSAY);
        attempt.reply.succeed(peer);
      }
    }
  }

  public void join(List<Address> addresses, Reply<PeerRef> reply) {
    if (attempts.size() >= MAX_ATTEMPTS) {
      reply.fail(new Failure(Failure.Kind.BUSY, MAX_ATTEMPTS + " joins are under way; try later"));
    } else {
      attempts.add(new Attempt(addresses, reply, env.now()));
      nextRound.set(0);
    }
  }

  @Override
  public void tick() {
    if (attempts.isEmpty() || !nextRound.wakeWhenDue().restartIfDue()) {
      return;
    }
    for (Attempt attempt : List.copyOf(attempts)) {
      if (env.since(attempt.began) < TIMEOUT) {
        attempt.addresses.forEach(detector::greet);
      } else {
        attempts.remove(attempt);
        attempt.reply.fail(
            new Failure(
                Failure.Kind.UNKNOWN,
                "no other peer answers at "
                    + attempt.addresses
                    + "; check the UDP port, --cluster and the key"));
      }
    }
  }

  @Override
  public void scramble(ArbitraryState arbitrary) {
    arbitrary.mutate(
        attempts,
        () -> new Attempt(List.of(arbitrary.ref().address()), Reply.ignored(), arbitrary.time()));
    nextRound.scramble(arbitrary);
  }
}

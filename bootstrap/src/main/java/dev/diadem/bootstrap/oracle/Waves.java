package dev.diadem.bootstrap.oracle;

import dev.diadem.internal.discovery.BootstrapLeases;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.link.Links;
import dev.diadem.proto.Message;
import dev.diadem.proto.OracleAnswer;
import dev.diadem.proto.OracleQuery;
import dev.diadem.proto.Wave;
import dev.diadem.proto.WaveReply;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Answers SINGLE and NIDEC with two waves over all leased peers. The first starts a watch for the
 * leavers, and the second asks who was held at any time since. All watches overlap in the instant
 * between the waves, so the replies cover one global state, references in flight included.
 */
final class Waves implements Layer {
  private static final long DEADLINE = 2 * Env.SECOND;
  private static final int MAX_QUESTIONS = 4096;

  /** Leavers ask within milliseconds of each other, and this lets them share a wave. */
  private static final long GAP = 20 * Env.MILLISECOND;

  private enum Stage {
    FIRST,
    SECOND
  }

  private record Question(long id, @Nullable PeerRef partner) {}

  private final Env env;
  private final Links links;
  private final Registry registry;

  @Capacity(MAX_QUESTIONS)
  private final Map<PeerRef, Question> queued = new LinkedHashMap<>();

  @Capacity(MAX_QUESTIONS)
  private final Map<PeerRef, Question> current = new LinkedHashMap<>();

  private final Set<PeerRef> watchers = new LinkedHashSet<>();
  private final Set<PeerRef> awaited = new LinkedHashSet<>();
  private final Deadline deadline;
  private final Deadline nextWave;
  private long wave;
  private boolean second;

  Waves(Env env, Links links, Registry registry) {
    this.env = env;
    this.links = links;
    this.registry = registry;
    this.deadline = new Deadline(env, DEADLINE);
    this.nextWave = new Deadline(env, GAP);
  }

  /** For one lease after a start, some peers may not have registered yet. */
  boolean warm() {
    return env.now() >= BootstrapLeases.LEASE;
  }

  void onQuery(PeerRef leaver, OracleQuery ask) {
    var question =
        new Question(ask.getQuestion(), ask.hasPartner() ? PeerRef.of(ask.getPartner()) : null);
    if (warm() && registry.holdsLease(leaver) && queued.size() < MAX_QUESTIONS) {
      queued.put(leaver, question);
    } else {
      rule(leaver, question, OracleAnswer.Verdict.UNKNOWN);
    }
  }

  void onWaveReply(PeerRef watcher, WaveReply reply) {
    List<PeerRef> held = PeerRef.allOf(reply.getHeldList());
    List<PeerRef> passed = PeerRef.allOf(reply.getPassedList());
    if (reply.getWave() != wave || reply.getSecond() != second || !awaited.remove(watcher)) {
      return;
    }
    for (PeerRef leaver : held) {
      Question question = current.get(leaver);
      if (question != null && (!watcher.equals(question.partner) || passed.contains(leaver))) {
        current.remove(leaver);
        rule(leaver, question, OracleAnswer.Verdict.NO);
      }
    }
  }

  /** A peer without a lease has exited or is taken for dead, so it holds nobody. */
  void forget(PeerRef peer) {
    Stream.of(queued.keySet(), current.keySet(), watchers, awaited)
        .forEach(peers -> peers.remove(peer));
  }

  @Override
  public void flush() {
    if (!current.isEmpty() && awaited.isEmpty() && !second) {
      send(Stage.SECOND);
    }
    if (!current.isEmpty() && (awaited.isEmpty() || deadline.wakeWhenDue().isDue())) {
      current.forEach(
          (leaver, question) ->
              rule(
                  leaver,
                  question,
                  awaited.isEmpty() ? OracleAnswer.Verdict.YES : OracleAnswer.Verdict.UNKNOWN));
      current.clear();
    }
    if (current.isEmpty() && !queued.isEmpty() && nextWave.wakeWhenDue().restartIfDue()) {
      current.putAll(queued);
      queued.clear();
      watchers.clear();
      watchers.addAll(registry.leased());
      wave = env.random().nextLong();
      env.count(Count.ORACLE_WAVES);
      deadline.restart();
      send(Stage.FIRST);
    }
  }

  private void send(Stage stage) {
    second = stage == Stage.SECOND;
    awaited.clear();
    awaited.addAll(watchers);
    var message =
        Wave.newBuilder()
            .setWave(wave)
            .setSecond(second)
            .addAllLeavers(second ? List.of() : PeerRef.toWire(current.keySet()));
    watchers.forEach(watcher -> links.send(watcher, Message.newBuilder().setWave(message)));
  }

  private void rule(PeerRef leaver, Question question, OracleAnswer.Verdict verdict) {
    env.count(
        verdict == OracleAnswer.Verdict.YES
            ? Count.ORACLE_YES
            : verdict == OracleAnswer.Verdict.NO ? Count.ORACLE_NO : Count.ORACLE_UNKNOWN);
    links.send(
        leaver,
        Message.newBuilder()
            .setOracleAnswer(
                OracleAnswer.newBuilder().setQuestion(question.id).setVerdict(verdict)));
  }
}

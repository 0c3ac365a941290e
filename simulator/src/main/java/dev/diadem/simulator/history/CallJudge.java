package dev.diadem.simulator.history;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Change;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.simulator.SimPeer;
import dev.diadem.simulator.Simulation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Judges each call against its row in the table of docs/applications.md. */
final class CallJudge {
  /** A call with a timeout gives up after 10 s on its caller's clock, which may be slow. */
  private static final long LATEST_ANSWER = TimeLimit.DEFAULT.nanos() * 5 / 4 + Env.SECOND;

  /**
   * One without goes on while it makes progress, which payloads as small as the workload's cannot
   * do for long.
   */
  private static final long LATEST_AFTER_PROGRESS = 5 * LATEST_ANSWER;

  private record Question(Key key, List<Profile> members) {}

  private final Truth truth;
  private final Story story;
  private final OwnerJudge owners;
  private final List<Call> calls = new ArrayList<>();
  private final Set<Call> open = new LinkedHashSet<>();

  /** Each peer's member list, as its events have told it. */
  private final Map<SimPeer, Set<PeerRef>> lists = new HashMap<>();

  private final Map<Question, List<Profile>> placements = new HashMap<>();
  private long excused;

  CallJudge(Simulation cluster, Truth truth, Story story, OwnerJudge owners) {
    this.truth = truth;
    this.story = story;
    this.owners = owners;
    cluster.onStart(peer -> peer.listen(change -> onChange(peer, change)));
    truth.onSeparation(() -> open.forEach(this::dropSeparated));
    // To its caller, a peer on which it passes a verdict fails during the call.
    truth.onFalseVerdict(
        (judge, victim) -> openAt(judge).forEach(call -> call.listed.remove(victim.ref())));
  }

  private Stream<Call> openAt(SimPeer caller) {
    return open.stream().filter(call -> call.caller.equals(caller));
  }

  private Set<PeerRef> listOf(SimPeer peer) {
    return lists.computeIfAbsent(peer, unused -> new HashSet<>());
  }

  private void onChange(SimPeer peer, Change change) {
    if (change instanceof Change.Joined joined) {
      listOf(peer).add(joined.member().ref());
    } else if (change instanceof Change.Departed departed) {
      listOf(peer).remove(departed.member().ref());
      openAt(peer).forEach(call -> call.listed.remove(departed.member().ref()));
    }
  }

  /** Scrambling changes member lists without an event, and makes up lookups. */
  void catchUp() {

    lists.clear();
    truth
        .running()
        .forEach(
            peer -> peer.core().members.alive().forEach(member -> listOf(peer).add(member.ref())));
  }

  private void dropSeparated(Call call) {
    call.resumed = call.caller.paused() ? truth.now() + truth.pauseOf(call.caller) : call.resumed;
    call.owed.removeIf(
        peer -> !truth.together(peer, call.caller) && !call.listed.contains(peer.ref()));
  }

  Call call(int number) {
    return calls.get(number);
  }

  Call begin(Call.Kind kind, SimPeer caller, Interval names) {
    var call = new Call(calls.size(), kind, caller, truth.now(), names);
    if (call.fansOut() || kind == Call.Kind.SEND_TO_PEER) {
      truth.running().stream()
          .filter(peer -> peer.core().ready() && names.contains(peer.name()))
          .forEach(call.owed::add);
      call.listed.addAll(listOf(caller));
      dropSeparated(call);
    }
    calls.add(call);
    open.add(call);
    return call;
  }

  <T> Reply<T> reply(Call call, Consumer<T> onResult) {
    return new Reply<>() {
      @Override
      public void succeed(T result) {
        end(call);
        onResult.accept(result);
      }

      @Override
      public void progress() {
        call.progressed = truth.now();
      }

      @Override
      public void fail(DiademException failure) {
        end(call);
        call.failure = failure;
        if (failure.reason() == DiademException.Reason.NOT_FOUND
            && stayers(call).findAny().isPresent()
            && !truth.disturbedSince(call.began)) {
          violate(Guarantee.RIGHT_RECIPIENT, call, "did not find a member");
        }
      }
    };
  }

  private void end(Call call) {
    if (!open.remove(call)) {
      violate(Guarantee.ANSWER_IN_TIME, call, "was answered twice");
    }
    call.ended = truth.now();
  }

  void onDelivery(int number, SimPeer peer) {
    Call call = calls.get(number);
    if (call.sends() ? !call.delivered.isEmpty() : call.delivered.contains(peer)) {
      violate(Guarantee.AT_MOST_ONCE, call, "was delivered again, at " + peer.name());
    }
    if (!(call.kind == Call.Kind.SEND
        ? peer.core().ownership.owns(call.names.from())
        : call.names.contains(peer.name()))) {
      violate(Guarantee.RIGHT_RECIPIENT, call, "was delivered at " + peer.name());
    }
    call.delivered.add(peer);
  }

  void onSent(Call call, Profile owner) {
    call.owner = owner;
    if (!call.confirmed.contains(truth.peer(owner.ref()))) {
      violate(
          Guarantee.SEND_OUTCOME,
          call,
          "succeeded before a listener at " + owner.name() + " had it");
    }
  }

  void onPlaced(Call call, List<Profile> placed) {
    var question = new Question(call.names.from(), List.copyOf(call.caller.core().members.alive()));
    if (!placements.computeIfAbsent(question, unused -> placed).equals(placed)) {
      violate(Guarantee.SAME_PLACEMENT, call, "differs from another's with the same members");
    }
  }

  void onGathered(Call call, FanOutResult result) {
    var covered =
        new HashSet<SimPeer>(call.kind == Call.Kind.BROADCAST ? call.delivered : List.of());
    result
        .contributions()
        .forEach(
            (name, content) -> {
              SimPeer author = authorOf(call, name, content);
              if (author == null) {
                violate(Guarantee.TRUE_REPLIES, call, "has a reply that " + name + " did not give");
              } else {
                covered.add(author);
              }
            });
    call.complete = result.complete();
    List<SimPeer> missed =
        stayers(call).filter(peer -> call.complete && !covered.contains(peer)).toList();
    if (call.kind == Call.Kind.BROADCAST
        && call.complete
        && !truth.disturbedSince(call.began)
        && (result.reached() < stayers(call).count() - missed.size()
            || result.reached() > covered.size())) {
      violate(
          Guarantee.TRUE_REPLIES,
          call,
          "says that it reached "
              + result.reached()
              + " peers, and "
              + covered.size()
              + " have it");
    }
    for (SimPeer peer : missed) {
      if (call.listed.contains(peer.ref()) || !truth.disturbedSince(call.began)) {
        violate(Guarantee.COMPLETE, call, "says complete, and missed " + peer.name());
      }
    }
    excused += missed.stream().anyMatch(peer -> truth.together(peer, call.caller)) ? 1 : 0;
  }

  private static Stream<SimPeer> stayers(Call call) {
    return call.owed.stream().filter(peer -> peer.running() && peer.core().ready());
  }

  private @Nullable SimPeer authorOf(Call call, Name name, ByteString content) {
    return (call.kind == Call.Kind.QUERY ? call.confirmed : truth.everyone())
        .stream()
            .filter(peer -> peer.name().equals(name) && call.names.contains(name))
            .filter(
                peer ->
                    content.equals(
                        call.kind == Call.Kind.QUERY
                            ? Workload.replyOf(peer, call.number)
                            : peer.core().env().profile().wire().toByteString()))
            .findFirst()
            .orElse(null);
  }

  /** To be called several times a second. */
  void poll() {
    open.removeIf(call -> !call.caller.running());
    for (Call call : open) {
      if (truth.now() - Math.max(call.resumed, call.progressed) > LATEST_ANSWER
          || truth.now() - call.resumed
              > (call.limit().extensible() ? LATEST_AFTER_PROGRESS : LATEST_ANSWER)) {
        violate(Guarantee.ANSWER_IN_TIME, call, "has no answer");
      }
    }
  }

  boolean allAnswered() {
    return open.isEmpty();
  }

  /** Judges what only the whole history shows. */
  void finish() {
    for (Call call : calls) {
      if (call.kind == Call.Kind.LOOKUP
          && call.owner != null
          && !owners.owned(call.owner.ref(), call.names.from(), call.began, call.ended)) {
        violate(
            Guarantee.LOOKUP_OWNER,
            call,
            "gave " + call.owner.name() + ", which did not own the key during the call");
      }
      if (call.failure != null
          && call.failure.reason() != DiademException.Reason.OUTCOME_UNKNOWN
          && !call.delivered.isEmpty()) {
        violate(
            Guarantee.SEND_OUTCOME,
            call,
            "was delivered, and failed with: " + call.failure.getMessage());
      }
    }
  }

  /** For a run with nothing but joins and leaves: each attempt at a lookup got its own answer. */
  void demandNoLoss(long since) {
    for (SimPeer peer : truth.running()) {
      long dropped = unanswered(peer);
      if (dropped > 0 && !truth.disturbedSince(since)) {
        story.violate(
            Guarantee.LOSSLESS,
            dropped + " of the lookups by " + peer.name() + " were dropped on their way");
      }
    }
  }

  private static long unanswered(SimPeer peer) {
    Env env = peer.core().env();
    return env.total(Count.LOOKUPS)
        + env.total(Count.LOOKUP_REPEATS)
        - env.total(Count.LOOKUP_REPLIES);
  }

  /** For a call that was made at rest. */
  void demandSuccess(Call call) {
    if (!call.refused && (call.fansOut() ? !call.complete : call.failure != null)) {
      violate(
          Guarantee.SERVES_AT_REST,
          call,
          call.failure == null ? "is incomplete" : "failed: " + call.failure.getMessage());
    }
  }

  HistoryResult.Tally tally() {
    List<Call> fanOuts =
        calls.stream().filter(call -> call.fansOut() && !call.open() && !call.refused).toList();
    return new HistoryResult.Tally(
        calls.size(),
        fanOuts.size(),
        fanOuts.stream().filter(call -> call.complete).count(),
        excused);
  }

  private void violate(Guarantee guarantee, Call call, String what) {
    story.violate(guarantee, "the " + call + " at " + story.time(call.began) + " " + what);
  }
}

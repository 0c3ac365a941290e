package dev.diadem.internal.routing;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.ClusterWide;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.link.Lane;
import dev.diadem.internal.link.Outcome;
import dev.diadem.internal.link.Receipt;
import dev.diadem.internal.overlay.NeighborTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.routing.FanOutTask.Gathered;
import dev.diadem.proto.AppMessage;
import dev.diadem.proto.Echo;
import dev.diadem.proto.FanOutProgress;
import dev.diadem.proto.FanOutRequest;
import dev.diadem.proto.Message;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Visits every peer in an interval along a tree of the overlay, and gathers their parts on the way
 * back. A branch whose peer fails or leaves is cut afresh from the repaired table.
 *
 * <p>A result is complete when each peer in the interval has done its part, and for each gap
 * between two of them one of the two has vouched that it is {@linkplain FanOutHandler#vacant
 * vacant}. After a crash or a merge they may vouch wrongly, so the caller also asks each of its
 * members directly that the tree did not reach.
 */
public final class FanOut extends OverlayComponent implements Layer {

  public static final String TOO_MANY = "too many broadcasts and queries are under way; try later";

  static final int MAX_TASKS = 2048;

  /** Beyond those, for the leader's counts, which no load of users' calls may hold up. */
  static final int MAX_COUNTS = 64;

  private static final int MAX_BEFORE_QUEUED = MAX_TASKS * 5 / 8;
  private static final long RETRY = 100 * Env.MILLISECOND;

  private final FanOutHandler handler;

  /** By a number that is also the high half of each branch's token. */
  @Capacity(MAX_TASKS + MAX_COUNTS)
  @ClusterWide
  private final RequestTable<Integer, FanOutTask> tasks;

  @Capacity(MAX_TASKS + MAX_COUNTS)
  private final FanOutMemory memory;

  /** The task that last found our own part of each message not ready. */
  @Capacity(MAX_TASKS + MAX_COUNTS)
  private final Map<Long, Integer> awaiting = new HashMap<>();

  private final Shortcuts shortcuts;
  private final FanOutTiming timing;
  private final Deadline nextProbes;

  public FanOut(Overlay overlay, FanOutHandler handler) {
    super(overlay);
    this.handler = handler;
    this.memory = new FanOutMemory(env.memory());
    this.tasks =
        new RequestTable<>(
            env,
            MAX_TASKS + MAX_COUNTS,
            () -> new Deadline(env, RETRY),
            () -> new Deadline(env, TimeLimit.LONGEST));
    this.shortcuts = new Shortcuts(overlay);
    this.timing = new FanOutTiming(overlay);
    this.nextProbes = Deadline.adaptive(env, Env.SECOND);
  }

  @Override
  public void onFailed(PeerRef peer) {
    recall(peer);
  }

  @Override
  public void onLeaving(PeerRef peer, Overlay.LeaveSource source) {
    recall(peer);
  }

  /** Calls that can wait take each place as it comes free, so they leave some for the others. */
  public boolean hasRoomForQueued(AppMessage.Purpose purpose, String topic, int payloadBytes) {
    return tasks.size() < MAX_BEFORE_QUEUED && hasRoomForOwn(purpose, topic, payloadBytes);
  }

  private boolean hasRoomForOwn(AppMessage.Purpose purpose, String topic, int payloadBytes) {
    return memory.admitsOwn(
        FanOutMemory.holder(env.name().bytes(), purpose, topic), payloadBytes, tasks.size());
  }

  /** How many of our own share their limit with a fan-out of this kind. */
  public int openOwn(AppMessage.Purpose purpose, String topic) {
    return memory.tasksOf(FanOutMemory.holder(env.name().bytes(), purpose, topic));
  }

  public void start(
      Interval interval, AppMessage message, TimeLimit limit, Reply<FanOutResult> reply) {
    FanOutTask task = ownTask(message, limit, reply);
    if (task != null) {
      task.missing.addAll(handler.membersIn(interval));
      task.missing.remove(env.self());
      // A large payload is better sent by many peers than by one.
      boolean small = Lane.ofCall(message.getPayload().size()) == Lane.SMALL_CALLS;
      begin(task, interval, small ? shortcuts.tableFor(task.missing) : overlay.table());
    }
  }

  /**
   * Likewise for the peers that a search will find, each of which gets a branch of its own. The
   * time limit and the message's memory count from now on.
   */
  public void startAfter(
      Consumer<Reply<Recipients>> search,
      AppMessage message,
      TimeLimit limit,
      Reply<FanOutResult> reply) {
    FanOutTask task = ownTask(message, limit, reply);
    if (task == null) {
      return;
    }
    task.searching = true;
    int number = open(task);
    search.accept(
        new Reply<>() {
          @Override
          public void succeed(Recipients found) {
            if (task.equals(tasks.get(number))) {
              sendToEach(number, task, found);
            }
          }

          @Override
          public void fail(DiademException failure) {
            if (tasks.remove(number) != null) {
              memory.release(task);
              reply.fail(failure);
            }
          }
        });
  }

  private void sendToEach(int number, FanOutTask task, Recipients found) {
    task.searching = false;
    if (!found.complete()) {
      task.add(FanOutResult.REFUSED, List.of());
    }
    for (PeerRef peer : found.peers()) {
      var branch = new Branches.Branch(Interval.of(peer.name()), peer);
      if (peer.name().equals(env.name())) {
        task.ownPartOwed = true;
      } else if (!send(number, task, branch, peer, found.peers().size())) {
        task.unsent.add(branch.interval());
      }
    }
    doOwnPart(number, task);
  }

  /** Null after refusing the call. */
  private @Nullable FanOutTask ownTask(
      AppMessage message, TimeLimit limit, Reply<FanOutResult> reply) {
    if (!memory.admitsAsCount(message, tasks.size())
        && !hasRoomForOwn(message.getPurpose(), message.getTopic(), message.getPayload().size())) {
      env.count(Count.REQUESTS_REFUSED);
      reply.fail(Reason.BUSY, TOO_MANY);
      return null;
    }
    return new FanOutTask(
        message,
        limit,
        env.now(),
        Reply.of(gathered -> reply.succeed(gathered.result()), reply::progress));
  }

  public void onRequest(PeerRef parent, FanOutRequest request) {
    if (!Delivery.isWellFormed(request.getMessage())) {
      throw new BadValue("a fan-out needs a sender, and a valid topic and payload");
    }
    var interval =
        new Interval(
            Key.of(request.getFrom()),
            request.getUntil().isEmpty() ? null : Key.of(request.getUntil()));
    long budget = Integer.toUnsignedLong(request.getBudgetMillis()) * Env.MILLISECOND;
    if (env.leaveAnnounced()) {
      // Our acknowledgement is marked as a leaver's, which makes the parent cut the branch afresh.
      return;
    }
    if (budget > 0 && memory.admits(request.getMessage(), tasks.size())) {
      var report =
          Message.newBuilder()
              .setFanOutProgress(FanOutProgress.newBuilder().setBranch(request.getBranch()));
      Reply<Gathered> echo =
          Reply.of(gathered -> echo(parent, request, gathered), () -> links.send(parent, report));
      begin(
          new FanOutTask(
              request.getMessage(),
              new TimeLimit(budget, request.getExtensible()),
              env.now(),
              echo),
          interval,
          overlay.table());
    } else {
      env.count(Count.REQUESTS_REFUSED);
      // Delivering takes no room here, and a reader that has none either is told what it missed.
      AppMessage.Purpose purpose = request.getMessage().getPurpose();
      boolean deliver =
          budget > 0
              && interval.contains(env.name())
              && (purpose == AppMessage.Purpose.BROADCAST
                  || purpose == AppMessage.Purpose.BROADCAST_BATCH);
      FanOutResult own = deliver ? handler.visit(request.getMessage()) : null;
      echo(
          parent, request, Gathered.withoutContributions(own == null ? FanOutResult.REFUSED : own));
    }
  }

  private int open(FanOutTask task) {
    if (tasks.isEmpty()) {
      nextProbes.restart();
    }
    int number = env.random().nextInt();
    tasks.put(number, task, task.limit.nanos());
    memory.hold(task);
    return number;
  }

  private void begin(FanOutTask task, Interval interval, NeighborTable table) {
    int number = open(task);
    task.ownPartOwed = interval.contains(env.name());
    cut(number, task, interval, table);
    doOwnPart(number, task);
  }

  private void retry(int number, FanOutTask task) {
    if (!Delivery.isWellFormed(task.message)) {
      env.count(Count.REPAIRS);
      tasks.remove(number);
      finish(task);
      return;
    }
    task.limit.repair(tasks.timeoutOf(number), env.since(task.began));
    task.missing.stream().filter(peer -> !handler.isMember(peer)).toList().forEach(task::recall);
    advance(number, task);
    if (tasks.get(number) != null) {
      timing.extendIfProgressing(task, tasks.timeoutOf(number));
    }
  }

  public void onProgress(PeerRef child, FanOutProgress progress) {
    int number = (int) (progress.getBranch() >> 32);
    FanOutTask task = tasks.get(number);
    Branches.Branch branch = task == null ? null : task.sent.get(progress.getBranch());
    if (task != null && branch != null && child.equals(branch.neighbor())) {
      timing.extend(task, tasks.timeoutOf(number), 0);
    }
  }

  private void advance(int number, FanOutTask task) {
    if (task.recut && !task.unsent.isEmpty() && !timing.mayRepeat(task)) {
      task.unsent.clear();
      task.add(FanOutResult.REFUSED, List.of());
    }
    if (!task.unsent.isEmpty()) {
      List<Interval> intervals = List.copyOf(task.unsent);
      task.unsent.clear();
      intervals.forEach(interval -> cut(number, task, interval, overlay.table()));
    }
    task.recut &= !task.unsent.isEmpty();
    doOwnPart(number, task);
  }

  /** What cannot be sent or vouched for now is left for later. */
  private void cut(int number, FanOutTask task, Interval interval, NeighborTable table) {
    List<Branches.Branch> branches =
        Branches.of(interval, env.name(), table, peer -> !detector.isSuspect(peer));
    for (Branches.Branch branch : branches) {
      PeerRef neighbor = branch.neighbor();
      if (neighbor == null
          ? !handler.vacant(branch.interval())
          : !send(number, task, branch, neighbor, branches.size())) {
        task.unsent.add(branch.interval());
      }
    }
  }

  /** Ends the task if that was the last part. */
  private void doOwnPart(int number, FanOutTask task) {
    FanOutResult part = task.ownPartOwed ? handler.visit(task.message) : null;
    if (part != null) {
      task.ownPartOwed = false;
      memory.gather(
          task,
          part,
          env.settings().tuning().localView()
              ? List.of()
              : List.of(FanOutTask.fingerprint(env.self())));
    } else if (task.ownPartOwed) {
      awaiting.put(task.message.getId(), number);
    }
    if (task.answered()) {
      finishOrAskMissing(number, task);
    }
  }

  private void finishOrAskMissing(int number, FanOutTask task) {
    task.account();
    task.missing.removeIf(peer -> !handler.isMember(peer) || overlay.isLeaving(peer));
    if (task.missing.isEmpty() || !timing.mayRepeat(task)) {
      tasks.remove(number);
      finish(task);
      return;
    }
    for (PeerRef peer : task.missing) {
      send(
          number,
          task,
          new Branches.Branch(Interval.of(peer.name()), peer),
          peer,
          task.missing.size());
    }
  }

  private void finish(FanOutTask task) {
    memory.release(task);
    awaiting.computeIfPresent(
        task.message.getId(), (id, other) -> tasks.get(other) == null ? null : other);
    task.finish();
  }

  private boolean send(
      int number, FanOutTask task, Branches.Branch branch, PeerRef neighbor, int branches) {
    long token = (long) number << 32 | Integer.toUnsignedLong(env.random().nextInt());
    Key until = branch.interval().until();
    var request =
        FanOutRequest.newBuilder()
            .setBranch(token)
            .setFrom(branch.interval().from().bytes())
            .setUntil(until == null ? ByteString.EMPTY : until.bytes())
            .setBudgetMillis(timing.budgetMillis(tasks.timeoutOf(number), neighbor, branches))
            .setExtensible(task.limit.extensible())
            .setMessage(task.message);
    Receipt receipt =
        outcome -> {
          task.inTransit.remove(neighbor);
          if (outcome == Outcome.UNKNOWN && task.sent.remove(token) != null) {
            task.recut = true;
            task.unsent.add(branch.interval());
          }
        };
    task.inTransit.add(neighbor);
    if (!links.offerCall(
        neighbor,
        laneOf(task.message, task.message.getPayload().size()),
        Message.newBuilder().setFanOutRequest(request),
        receipt)) {
      return false;
    }
    // The metric is of users' calls, so the leader's counts stay out of it.
    env.count(Count.FAN_OUT_MESSAGES, Delivery.isCount(task.message) ? 0 : 1);
    task.sent.put(token, branch);
    return true;
  }

  private static Lane laneOf(AppMessage message, int bytes) {
    Lane lane = Lane.ofCall(bytes);
    return lane == Lane.SMALL_CALLS && Delivery.isCount(message) ? Lane.PROTOCOL : lane;
  }

  private void echo(PeerRef parent, FanOutRequest request, Gathered gathered) {
    Echo echo = gathered.echo(request.getBranch());
    Lane lane = laneOf(request.getMessage(), echo.getSerializedSize());
    if (!links.answer(parent, lane, Message.newBuilder().setEcho(echo))
        && lane == Lane.LARGE_CALLS) {
      echo(parent, request, Gathered.withoutContributions(gathered.result()));
    }
  }

  public void onEcho(PeerRef child, Echo echo) {
    int number = (int) (echo.getBranch() >> 32);
    FanOutTask task = tasks.get(number);
    Branches.Branch branch = task == null ? null : task.sent.get(echo.getBranch());
    if (task != null && branch != null && child.equals(branch.neighbor())) {
      FanOutResult part = FanOutResult.of(echo);
      task.sent.remove(echo.getBranch());
      task.inTransit.remove(child);
      memory.gather(task, part, echo.getVisitedList());
      if (branch.interval().equals(Interval.of(child.name()))) {
        task.found(child);
      }
      advance(number, task);
    }
  }

  private void recall(PeerRef gone) {
    tasks.stream().forEach(task -> task.recall(gone));
  }

  /** Whether a task is waiting for our own part of this message. */
  public boolean awaits(long message) {
    Integer number = awaiting.get(message);
    FanOutTask task = number == null ? null : tasks.get(number);
    return task != null && task.ownPartOwed && task.message.getId() == message;
  }

  /**
   * Our own part of this message may have become ready. Other tasks see that at their next retry.
   */
  public void revisit(long message) {
    Integer number = awaiting.remove(message);
    FanOutTask task = number == null ? null : tasks.get(number);
    if (number != null && task != null) {
      advance(number, task);
    }
  }

  /** The messages of the tasks that are open, our own and those of others. */
  public Stream<AppMessage> messages() {
    return tasks.stream().map(task -> task.message);
  }

  @Override
  public void housekeep() {
    memory.recount(tasks.stream());
    awaiting.values().removeIf(number -> tasks.get(number) == null);
  }

  @Override
  public void tick() {
    tasks.tick(this::retry, this::finish);
    if (!tasks.isEmpty() && nextProbes.wakeWhenDue().restartIfDue()) {
      var awaited = tasks.stream().flatMap(task -> task.sent.values().stream());
      for (PeerRef peer :
          awaited.map(Branches.Branch::neighbor).filter(Objects::nonNull).toList()) {
        if (overlay.isLeaving(peer)) {
          recall(peer);
        } else {
          detector.probe(peer);
        }
      }
    }
  }
}

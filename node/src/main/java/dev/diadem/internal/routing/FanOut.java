package dev.diadem.internal.routing;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.ArbitraryState;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.link.Outcome;
import dev.diadem.internal.link.Receipt;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.proto.AppMessage;
import dev.diadem.proto.Echo;
import dev.diadem.proto.FanOutRequest;
import dev.diadem.proto.Message;
import java.util.List;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Visits every peer in an interval along a tree of the overlay, and gathers their parts on the way
 * back. A branch whose peer fails or leaves is cut afresh from the repaired table.
 */
public final class FanOut extends OverlayComponent implements Layer {
  public static final long LONGEST_BUDGET = 60 * Env.SECOND;

  private static final int MAX_TASKS = 2048;
  private static final long MAX_BYTES = 32 << 20;
  private static final long RETRY = 100 * Env.MILLISECOND;

  private final FanOutHandler handler;
  private final RequestTable<Integer, FanOutTask> tasks;

  private final Deadline nextProbes;

  public FanOut(Overlay overlay, FanOutHandler handler) {
    super(overlay);
    this.handler = handler;
    this.tasks =
        new RequestTable<>(
            MAX_TASKS, () -> new Deadline(env, RETRY), () -> new Deadline(env, LONGEST_BUDGET));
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

  /**
   * Our own fan-outs may use half of the room, so that they do not make those of others incomplete.
   */
  public void start(Interval interval, AppMessage message, long budget, Reply<FanOutResult> reply) {
    if (hasRoomFor(message, 2)) {
      begin(interval, message, budget, reply::succeed);
    } else {
      env.count(Count.REQUESTS_REFUSED);
      reply.fail(Reason.BUSY, "too many broadcasts and queries are under way; try later");
    }
  }

  private boolean hasRoomFor(AppMessage message, int share) {
    var held =
        tasks.stream().mapToLong(task -> task.message.getPayload().size()).summaryStatistics();
    return held.getCount() < MAX_TASKS / share
        && held.getSum() + message.getPayload().size() <= MAX_BYTES / share;
  }

  public void onRequest(PeerRef parent, FanOutRequest request) {
    var unused = Delivery.of(request.getMessage());
    var interval =
        new Interval(
            Key.of(request.getFrom()),
            request.getUntil().isEmpty() ? null : Key.of(request.getUntil()));
    long budget = Integer.toUnsignedLong(request.getBudgetMillis()) * Env.MILLISECOND;
    if (env.leaveAnnounced()) {
      // Our acknowledgement is marked as a leaver's, which makes the parent cut the branch afresh.
      return;
    }
    if (budget > 0 && hasRoomFor(request.getMessage(), 1)) {
      begin(
          interval,
          request.getMessage(),
          budget,
          result -> echo(parent, request.getBranch(), result));
    } else {
      env.count(Count.REQUESTS_REFUSED);
      echo(parent, request.getBranch(), FanOutResult.REFUSED);
    }
  }

  private void begin(
      Interval interval, AppMessage message, long budget, Consumer<FanOutResult> done) {
    if (tasks.isEmpty()) {
      nextProbes.restart();
    }
    var task = new FanOutTask(env.random().nextInt(), message, done);
    tasks.put(task.number, task);
    tasks.timeoutOf(task.number).set(budget);
    task.unsent.add(interval);
    task.ownPartOwed = interval.contains(env.name());
    advance(task);
  }

  private void advance(FanOutTask task) {
    List<Interval> intervals = List.copyOf(task.unsent);
    task.unsent.clear();
    for (Interval interval : intervals) {
      List<Branches.Branch> branches =
          Branches.of(interval, env.name(), overlay.table(), peer -> !detector.isSuspect(peer));
      for (Branches.Branch branch : branches) {
        PeerRef neighbor = branch.neighbor();
        if (neighbor == null
            ? !handler.vacant(branch.interval())
            : !send(task, branch, neighbor, branches.size())) {
          task.unsent.add(branch.interval());
        }
      }
    }
    FanOutResult part = task.ownPartOwed ? handler.visit(task.message) : null;
    if (part != null) {
      task.ownPartOwed = false;
      task.add(part);
    }
    if (task.finished()) {
      tasks.remove(task.number);
      task.finish();
    }
  }

  /**
   * Each level has a little less time, so that a partial echo still gets back before its parent's.
   * Where the tree forks that is a twentieth. A chain can be long, so there it is only a round
   * trip.
   */
  private boolean send(FanOutTask task, Branches.Branch branch, PeerRef neighbor, int branches) {
    long token = (long) task.number << 32 | Integer.toUnsignedLong(env.random().nextInt());
    long left = tasks.timeoutOf(task.number).remaining() / Env.MILLISECOND;
    long budget = Math.max(0, left - 5 - (branches > 1 ? left / 20 : Math.min(left / 20, 10)));
    Key until = branch.interval().until();
    var request =
        FanOutRequest.newBuilder()
            .setBranch(token)
            .setFrom(branch.interval().from().bytes())
            .setUntil(until == null ? ByteString.EMPTY : until.bytes())
            .setBudgetMillis((int) budget)
            .setMessage(task.message);
    Receipt receipt =
        outcome -> {
          if (outcome == Outcome.UNKNOWN && task.sent.remove(token) != null) {
            task.unsent.add(branch.interval());
          }
        };
    if (!links.offer(neighbor, Message.newBuilder().setFanOutRequest(request), receipt)) {
      return false;
    }
    env.count(Count.FAN_OUT_MESSAGES);
    task.sent.put(token, branch);
    return true;
  }

  private void echo(PeerRef parent, long branch, FanOutResult result) {
    var echo =
        Echo.newBuilder()
            .setBranch(branch)
            .setComplete(result.complete())
            .setReached(result.reached());
    for (var part : result.contributions().entrySet()) {
      echo.addContributionsBuilder().setName(part.getKey().bytes()).setPayload(part.getValue());
    }
    links.send(parent, Message.newBuilder().setEcho(echo));
  }

  public void onEcho(PeerRef child, Echo echo) {
    FanOutTask task = tasks.get((int) (echo.getBranch() >> 32));
    Branches.Branch branch = task == null ? null : task.sent.get(echo.getBranch());
    if (task != null && branch != null && child.equals(branch.neighbor())) {
      var contributions = new TreeMap<Name, ByteString>();
      echo.getContributionsList()
          .forEach(part -> contributions.put(Name.of(part.getName()), part.getPayload()));
      task.sent.remove(echo.getBranch());
      task.add(new FanOutResult(echo.getComplete(), echo.getReached(), contributions));
      advance(task);
    }
  }

  private void recall(PeerRef gone) {
    tasks.stream().forEach(task -> task.recall(gone));
  }

  /** Whether a task is waiting for our own part of this message. */
  public boolean awaits(long message) {
    return tasks.stream().anyMatch(task -> task.ownPartOwed && task.message.getId() == message);
  }

  /** Our own part of this message may have become ready. */
  public void revisit(long message) {
    tasks.stream().filter(task -> task.message.getId() == message).toList().forEach(this::advance);
  }

  @Override
  public void tick() {
    tasks.tick((number, task) -> advance(task), FanOutTask::finish);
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

  @Override
  public void scramble(ArbitraryState arbitrary) {
    AppMessage ghost = AppMessage.newBuilder().setSender(arbitrary.name().bytes()).build();
    tasks.scramble(
        arbitrary, arbitrary::anyInt, number -> new FanOutTask(number, ghost, result -> {}));
    nextProbes.scramble(arbitrary);
  }
}

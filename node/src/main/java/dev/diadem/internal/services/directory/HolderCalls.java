package dev.diadem.internal.services.directory;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Capacity;
import dev.diadem.internal.kernel.ClusterWide;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Deadline;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.RequestTable;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.services.hashing.HashRoute;
import dev.diadem.internal.services.hashing.Holder;
import dev.diadem.internal.services.hashing.Roster;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.DirectoryFind;
import dev.diadem.proto.DirectoryMessage;
import dev.diadem.proto.DirectoryReply;
import dev.diadem.proto.DirectoryRequest;
import dev.diadem.proto.DirectoryWrite;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Takes a find or a write to the holder of its key in one prefix, and repeats it until the holder
 * can serve it. A write carries what the own table has when it is sent, so a repeat is never stale.
 */
final class HolderCalls extends OverlayComponent implements Layer {
  static final int MAX_EXPIRIES = 512;

  /** Watches, expiries and writes that have waited for their turn are never refused. */
  static final int CAPACITY =
      DirectoryLimits.MAX_CALLS + DirectoryLimits.MAX_WATCHES + MAX_EXPIRIES + Turns.MAX_WAITING;

  private static final long SHORTEST_RETRY = 5 * Env.MILLISECOND;
  private static final long LONGEST_RETRY = 250 * Env.MILLISECOND;
  private static final long LONGEST_SILENCE = Env.SECOND;

  /**
   * Then a find takes what the holder has. By that time a crash has been repaired. A watch keeps
   * what it has.
   */
  private static final long PATIENCE = 7 * Env.SECOND;

  private static final class Call {
    /** Without what changes between attempts. */
    final DirectoryRequest request;

    final HashedKey key;
    final long began;
    final Reply<DirectoryReply> reply;

    /** The holder that has the latest attempt. */
    @Nullable PeerRef asked;

    /** When that attempt or a lookup set out, or -1 if neither is under way. */
    long waitingSince = -1;

    Call(DirectoryRequest request, HashedKey key, long began, Reply<DirectoryReply> reply) {
      this.request = request;
      this.key = key;
      this.began = began;
      this.reply = reply;
    }
  }

  private final Mailbox mailbox;
  private final KnownHolders holders;
  private final Standpoints standpoints;
  private final Messaging messaging;
  private final Ownership ownership;

  @NotState(NotState.Reason.INPUT)
  private final OwnEntries own;

  @Capacity(CAPACITY)
  @ClusterWide
  private final RequestTable<Long, Call> calls;

  private final Deadline nextReleaseCheck;

  HolderCalls(
      Overlay overlay,
      Mailbox mailbox,
      KnownHolders holders,
      Standpoints standpoints,
      Messaging messaging,
      Ownership ownership,
      OwnEntries own) {
    super(overlay);
    this.ownership = ownership;
    this.mailbox = mailbox;
    this.holders = holders;
    this.standpoints = standpoints;
    this.messaging = messaging;
    this.own = own;
    this.calls =
        new RequestTable<>(
            env,
            CAPACITY,
            () -> Deadline.adaptive(env, LONGEST_RETRY),
            () -> new Deadline(env, DirectoryLimits.TIMEOUT));
    this.nextReleaseCheck = new Deadline(env, LONGEST_RETRY);
  }

  /** A call that goes on to its next prefix takes the place that it has just given up. */
  boolean refuses(Reply<?> reply) {
    boolean full = calls.size() >= DirectoryLimits.MAX_CALLS;
    if (full) {
      env.count(Count.REQUESTS_REFUSED);
      reply.fail(
          Reason.BUSY,
          DirectoryLimits.MAX_CALLS
              + " directory calls are under way; nothing was done, so try later");
    }
    return full;
  }

  boolean isFull() {
    return calls.isFull();
  }

  void find(
      String prefix, HashedKey key, DirectoryFind find, long began, Reply<DirectoryReply> reply) {
    start(DirectoryRequest.newBuilder().setPrefix(prefix).setFind(find), key, began, reply);
  }

  void write(String prefix, HashedKey key, long began, Reply<DirectoryReply> reply) {
    var request =
        DirectoryRequest.newBuilder()
            .setPrefix(prefix)
            .setWrite(DirectoryWrite.getDefaultInstance());
    start(request, key, began, reply);
  }

  private void start(
      DirectoryRequest.Builder request, HashedKey key, long began, Reply<DirectoryReply> reply) {
    long id = env.random().nextLong();
    var call = new Call(request.build(), key, began, reply);
    calls.put(id, call, DirectoryLimits.TIMEOUT - env.since(began));
    attempt(id, call);
  }

  private void attempt(long id, Call call) {
    String prefix = call.request.getPrefix();
    if (!Prefixes.of(env.name()).contains(prefix)) {
      env.count(Count.REPAIRS);
      calls.remove(id);
      return;
    }
    Holder holder = holders.holderOf(prefix, call.key.hash());
    if (holder == null) {
      lookUp(id, call);
    } else if (call.waitingSince < 0 || !holder.peer().equals(call.asked)) {
      send(id, call, holder);
    } else if (isSilent(holder.peer(), call)) {
      detector.probe(holder.peer());
      checkRelease(holder.peer());
      holders.forget(prefix, holder.peer());
      send(id, call, holder);
    }
  }

  /** A request may be waiting in the link, and a long answer may be on its way. */
  private boolean isSilent(PeerRef holder, Call call) {
    long patience = LONGEST_SILENCE + paths.allowance(holder);
    return env.since(call.waitingSince) > patience
        && links.sinceLargePiece(holder) > patience
        && (links.drained(holder) || links.sinceAcknowledged(holder) > patience);
  }

  private void lookUp(long id, Call call) {
    if (call.asked == null && env.since(call.waitingSince) < Router.TIMEOUT) {
      return;
    }
    call.asked = null;
    call.waitingSince = env.now();
    holders.lookUp(
        call.request.getPrefix(),
        call.key.hash(),
        new Reply<>() {
          @Override
          public void succeed(HashRoute found) {
            Holder holder = holders.holderOf(call.request.getPrefix(), call.key.hash());
            if (found.oldRelease()) {
              refuseForOldRelease(id);
            } else if (holder != null && call.asked == null && call.equals(calls.get(id))) {
              send(id, call, holder);
            }
          }

          @Override
          public void fail(DiademException failure) {
            call.waitingSince = call.asked == null ? -1 : call.waitingSince;
          }
        });
  }

  private void send(long id, Call call, Holder holder) {
    var request =
        call.request.toBuilder()
            .setId(id)
            .setKey(call.key.key().bytes())
            .setMask(holder.mask())
            .setStandpoint(standpoints.toward(holder.peer(), call.request.getPrefix()));
    if (request.hasWrite()) {
      var write = DirectoryWrite.newBuilder().setPublisher(env.profile().wire());
      OwnEntries.Entry entry = own.get(call.key);
      request.setWrite(entry == null ? write : write.setValue(entry.value));
    } else if (env.since(call.began) > PATIENCE
        && !request.getFind().getWatch()
        && ownership.whyNoMember() == null) {
      request.getFindBuilder().setImpatient(true);
    }
    call.asked = holder.peer();
    call.waitingSince = env.now();
    mailbox.send(holder.peer(), DirectoryMessage.newBuilder().setRequest(request));
  }

  /** The release 46989d7 skips a request in silence, but shows itself in a search. */
  private void checkRelease(PeerRef silent) {
    if (paths.isCurrent(silent) || !nextReleaseCheck.restartIfDue()) {
      return;
    }
    Roster.search(
        messaging,
        Interval.of(silent.name()),
        roster -> {
          for (long id : roster.oldRelease() ? calls.ids() : List.<Long>of()) {
            Call call = calls.get(id);
            if (call != null && silent.name().toString().startsWith(call.request.getPrefix())) {
              refuseForOldRelease(id);
            }
          }
        });
  }

  private void refuseForOldRelease(long id) {
    fail(
        id,
        Reason.NEEDS_UPGRADE,
        "a peer of an older release has no directory; upgrade every peer of the cluster");
  }

  private void fail(long id, Reason reason, String message) {
    Call call = calls.remove(id);
    if (call != null) {
      call.reply.fail(reason, message);
    }
  }

  void onReply(PeerRef from, DirectoryReply reply) {
    long id = reply.getId();
    Call call = calls.get(id);
    if (call == null || !from.equals(call.asked)) {
      return;
    }
    switch (reply.getStatus()) {
      case DONE, INCOMPLETE -> {
        var unusedCheck = Found.of(reply);
        calls.remove(id);
        call.reply.succeed(reply);
      }
      case OLD_RELEASE -> refuseForOldRelease(id);
      case NO_MEMORY ->
          fail(
              id,
              Reason.BUSY,
              from.name() + ", which holds this key, has no memory for more entries");
      case TOO_MANY_PUBLISHERS ->
          fail(
              id,
              Reason.BUSY,
              "a key has at most " + DirectoryLimits.MAX_PUBLISHERS + " publishers");
      case NOT_HOLDER -> {
        holders.forget(call.request.getPrefix(), from);
        retrySoon(id, call);
      }
      default -> retrySoon(id, call);
    }
  }

  private void retrySoon(long id, Call call) {
    call.waitingSince = -1;
    calls.retryOf(id).set(Math.max(SHORTEST_RETRY, env.since(call.began) / 4));
  }

  /** Nobody shares a leaver's view, and its attempts would keep its oracle from agreeing. */
  @Override
  public void tick() {
    if (env.leaveAnnounced()) {
      calls.removeIf(call -> true).forEach(this::giveUp);
    }
    calls.tick(this::attempt, this::giveUp);
  }

  private void giveUp(Call call) {
    String why = ownership.whyNoMember();
    if (why == null && call.request.hasFind() && !call.request.getFind().getWatch()) {
      call.reply.succeed(
          DirectoryReply.newBuilder().setStatus(DirectoryReply.Status.INCOMPLETE).build());
    } else {
      call.reply.fail(
          Reason.OUTCOME_UNKNOWN,
          why != null
              ? why
              : "the key's holder did not confirm within 10s; this peer goes on trying");
    }
  }
}

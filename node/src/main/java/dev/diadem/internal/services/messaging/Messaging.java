package dev.diadem.internal.services.messaging;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.identity.TagFilter;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.ownership.Ownership;
import dev.diadem.internal.routing.FanOut;
import dev.diadem.internal.routing.FanOutHandler;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.services.members.Membership;
import dev.diadem.proto.AppMessage;
import dev.diadem.proto.WatermarkReply;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Ranges, messages, broadcasts and queries, as the application gives and gets them. */
public final class Messaging implements FanOutHandler {

  /** Every peer answers queries of this topic itself. */
  public static final String PING = "ping";

  /** Later than this, a branch that is lost is not sent again. */
  private static final long LONGEST_SEARCH = Delivery.LATEST_REPEAT / 2;

  /** Who takes a message that is sent to a key. */
  public enum Recipient {
    OWNER,
    NAMED_PEER
  }

  /** What lookup by hash does for messaging, on which it is built. */
  public interface Hashing {
    void findHolder(String prefix, Key key, Reply<Name> reply);

    /** This peer's part of a {@link Messaging#survey}. */
    FanOutResult visitSurvey(Name sender, ByteString payload);
  }

  private final Hashing hashing;
  private final Membership members;
  private final Ownership ownership;
  private final Env env;

  @NotState(NotState.Reason.CONFIGURATION)
  private final Following.Voter voter;

  private final Stamps stamps;
  public final Watermarks watermarks;
  private final Watermarks fanOutWatermarks;
  private final Watermarks largeWatermarks;
  public final Inbox inbox;
  public final UnicastSender sender;
  public final UnicastReceiver receiver;
  public final FanOut fanOut;
  public final Broadcasts broadcasts;

  public Messaging(
      Env env,
      Overlay overlay,
      Router router,
      Ownership ownership,
      Membership members,
      Following.Voter voter,
      Hashing hashing) {
    this.hashing = hashing;
    this.voter = voter;
    this.env = env;
    this.members = members;
    this.ownership = ownership;
    this.stamps = new Stamps(env);
    this.watermarks = new Watermarks(overlay, stamps, this::oldestOpenCall);
    this.fanOutWatermarks = new Watermarks(overlay, stamps, this::oldestOpenCall);
    this.largeWatermarks = new Watermarks(overlay, stamps, this::oldestOpenCall);
    this.inbox = new Inbox(env, watermarks, fanOutWatermarks, largeWatermarks);
    this.sender = new UnicastSender(overlay, router, ownership, members, inbox, stamps, hashing);
    this.receiver = sender.receiver;
    this.fanOut = new FanOut(overlay, this);
    this.broadcasts = new Broadcasts(env, fanOut, stamps);
  }

  /** Each contribution is that member's {@code Profile}. */
  public void range(Interval names, TimeLimit limit, Reply<FanOutResult> reply) {
    fanOut.start(names, message(AppMessage.Purpose.RANGE, "", ByteString.EMPTY), limit, reply);
  }

  /** Likewise, but a current peer contributes only if it has these tags. */
  public void range(Interval names, TagFilter tags, TimeLimit limit, Reply<FanOutResult> reply) {
    fanOut.start(
        names, only(tags, message(AppMessage.Purpose.RANGE, "", ByteString.EMPTY)), limit, reply);
  }

  /** A range request that {@link Hashing} answers. One that finds no room here is incomplete. */
  public void survey(
      Interval names, ByteString payload, TimeLimit limit, Consumer<FanOutResult> listener) {
    fanOut.start(
        names,
        message(AppMessage.Purpose.RANGE, Delivery.SURVEY, payload),
        limit,
        new Reply<>() {
          @Override
          public void succeed(FanOutResult result) {
            listener.accept(result);
          }

          @Override
          public void fail(DiademException failure) {
            listener.accept(FanOutResult.incomplete(0));
          }
        });
  }

  /** Visits every peer, to learn how many name this one as their leader. */
  public void count(Following.Purpose purpose, TimeLimit limit, Consumer<Following> listener) {
    fanOut.start(
        Interval.ALL,
        message(AppMessage.Purpose.BROADCAST, Delivery.COUNT, purpose.payload()),
        limit,
        Reply.onSuccess(result -> listener.accept(Following.of(result))));
  }

  /** A broadcast to the members with these tags. */
  public void broadcast(
      Interval names,
      TagFilter tags,
      String topic,
      ByteString payload,
      TimeLimit limit,
      Reply<FanOutResult> reply) {
    if (tags.isEmpty()) {
      broadcast(names, topic, payload, limit, reply);
    } else {
      startFiltered(
          names, tags, message(AppMessage.Purpose.BROADCAST, topic, payload), limit, reply);
    }
  }

  /** A query of the members with these tags. */
  public void query(
      Interval names,
      TagFilter tags,
      String topic,
      ByteString payload,
      long timeout,
      Reply<FanOutResult> reply) {
    if (tags.isEmpty()) {
      query(names, topic, payload, timeout, reply);
    } else {
      startFiltered(
          names,
          tags,
          message(AppMessage.Purpose.QUERY, topic, payload),
          TimeLimit.of(timeout),
          reply);
    }
  }

  /**
   * A peer of the release 46989d7 delivers whatever passes through it, and a member list may be
   * behind or missing. So a range first asks who has the tags, for half of the time at most.
   */
  private void startFiltered(
      Interval names,
      TagFilter tags,
      AppMessage message,
      TimeLimit limit,
      Reply<FanOutResult> reply) {
    fanOut.startAfter(
        found ->
            range(
                names,
                tags,
                TimeLimit.of(Math.min(limit.nanos() / 2, LONGEST_SEARCH)),
                found.from(result -> RangeAnswer.of(result, tags).recipients())),
        only(tags, message),
        limit,
        reply);
  }

  private static AppMessage only(TagFilter tags, AppMessage message) {
    return message.toBuilder().addAllTags(tags.terms()).build();
  }

  public void broadcast(
      Interval names,
      String topic,
      ByteString payload,
      TimeLimit limit,
      Reply<FanOutResult> reply) {
    if (payload.size() <= Broadcasts.LARGEST) {
      broadcasts.add(names, topic, payload, limit, reply);
    } else {
      fanOut.start(names, message(AppMessage.Purpose.BROADCAST, topic, payload), limit, reply);
    }
  }

  public void query(
      Interval names, String topic, ByteString payload, long timeout, Reply<FanOutResult> reply) {
    fanOut.start(
        names, message(AppMessage.Purpose.QUERY, topic, payload), TimeLimit.of(timeout), reply);
  }

  public void send(
      Key key,
      Recipient recipient,
      String topic,
      ByteString payload,
      TimeLimit limit,
      Reply<Profile> reply) {
    sender.send(new Send(key, recipient, topic, payload, limit, env.now(), reply));
  }

  /** Likewise to the holder of the key's hash in a prefix. */
  public void sendByHash(
      Key key,
      String prefix,
      String topic,
      ByteString payload,
      TimeLimit limit,
      Reply<Profile> reply) {
    var send = new Send(key, Recipient.NAMED_PEER, topic, payload, limit, env.now(), reply);
    send.byHash = new Send.ByHash(prefix, key);
    sender.send(send);
  }

  private AppMessage message(AppMessage.Purpose purpose, String topic, ByteString payload) {
    return message(env, purpose, topic, payload)
        .setId(stamps.id())
        .setSentAt(stamps.times(1))
        .build();
  }

  /** One of our own, which still needs its id and its time. */
  static AppMessage.Builder message(
      Env env, AppMessage.Purpose purpose, String topic, ByteString payload) {
    return AppMessage.newBuilder()
        .setPurpose(purpose)
        .setSender(env.name().bytes())
        .setTopic(topic)
        .setPayload(payload)
        .setOrigin(env.self().wire());
  }

  private long oldestOpenCall() {
    LongStream sends =
        sender
            .openStamps()
            .filter(stamp -> env.self().equals(stamp.origin()))
            .mapToLong(Stamp::sentAt);
    LongStream fanOuts =
        fanOut
            .messages()
            .filter(message -> message.getOrigin().equals(env.self().wire()))
            .mapToLong(AppMessage::getSentAt);
    return LongStream.concat(LongStream.concat(sends, fanOuts), broadcasts.openTimes())
        .reduce(env.now(), Math::min);
  }

  public void onWatermarkReply(PeerRef origin, WatermarkReply reply) {
    watermarks.onReply(origin, reply);
    fanOutWatermarks.onReply(origin, reply);
    largeWatermarks.onReply(origin, reply);
  }

  /**
   * Gives the application's reply to a query, or null for none. Says whether one was still wanted.
   */
  public boolean reply(long id, @Nullable ByteString payload) {
    boolean wanted = fanOut.awaits(id) && inbox.take(id, payload) != null;
    fanOut.revisit(id);
    return wanted;
  }

  @Override
  public @Nullable FanOutResult visit(AppMessage message) {
    if (!Delivery.isWellFormed(message)) {
      env.count(Count.REPAIRS);
      return FanOutResult.NOT_DONE;
    }
    if (message.getTagsCount() > 0
        && !new TagFilter(message.getTagsList()).matches(env.profile().tags())) {
      // Anything but a range comes here only if the tags have changed since its search.
      return message.getPurpose() == AppMessage.Purpose.RANGE
          ? FanOutResult.DONE
          : FanOutResult.NOT_DONE;
    }
    return switch (message.getPurpose()) {
      case RANGE ->
          message.getTopic().equals(Delivery.SURVEY)
              ? hashing.visitSurvey(Name.of(message.getSender()), message.getPayload())
              : FanOutResult.reply(env.name(), env.profile().wire().toByteString());
      case BROADCAST ->
          Delivery.isCount(message)
              ? Following.partOf(env.name(), voter, message)
              : receiptOf(deliver(message));
      case BROADCAST_BATCH -> deliverBatch(message);
      case QUERY ->
          message.getTopic().equals(PING)
              ? FanOutResult.reply(env.name(), ByteString.copyFromUtf8("pong"))
              : answerTo(message);
      default -> FanOutResult.NOT_DONE;
    };
  }

  private @Nullable Fate deliver(AppMessage message) {
    return inbox.deliver(Delivery.of(message), Stamp.of(message), null);
  }

  private @Nullable FanOutResult deliverBatch(AppMessage message) {
    List<ByteString> payloads = Broadcasts.payloadsOf(message);
    if (payloads.isEmpty()) {
      return FanOutResult.NOT_DONE;
    }
    Name from = Name.of(message.getSender());
    Stamp first = Stamp.of(message);
    boolean doubted = false;
    boolean full = false;
    for (int i = 0; i < payloads.size(); i++) {
      var delivery =
          new Delivery(
              message.getId() + i,
              AppMessage.Purpose.BROADCAST,
              message.getTopic(),
              from,
              payloads.get(i));
      Fate fate = inbox.deliver(delivery, first.plus(i), null);
      doubted |= fate == null;
      full |= fate == Fate.FULL;
    }
    return doubted ? null : full ? FanOutResult.NOT_DONE : FanOutResult.DONE;
  }

  private static @Nullable FanOutResult receiptOf(@Nullable Fate fate) {
    if (fate == null) {
      return null;
    }
    return fate == Fate.FULL ? FanOutResult.NOT_DONE : FanOutResult.DONE;
  }

  private @Nullable FanOutResult answerTo(AppMessage query) {
    Fate fate = deliver(query);
    if (fate == null || fate == Fate.QUEUED) {
      return null;
    }
    ByteString reply = inbox.replyTo(Delivery.of(query));
    return reply == null ? FanOutResult.NOT_DONE : FanOutResult.reply(env.name(), reply);
  }

  /**
   * Handshakes prove it under joins and leaves. After a fault, a list must agree, or time must
   * pass.
   */
  @Override
  public boolean vacant(Interval interval) {
    return ownership.vouchesFor(interval)
        && (env.settings().tuning().localView() ? ownership.settled() : !members.anyIn(interval));
  }

  @Override
  public List<PeerRef> membersIn(Interval interval) {
    return members.in(interval);
  }

  @Override
  public boolean isMember(PeerRef peer) {
    return members.isShown(peer);
  }
}

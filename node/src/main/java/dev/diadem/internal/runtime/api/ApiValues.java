package dev.diadem.internal.runtime.api;

import dev.diadem.DirectoryResult;
import dev.diadem.Event;
import dev.diadem.KeyRange;
import dev.diadem.Lookup;
import dev.diadem.Member;
import dev.diadem.MemberFilter;
import dev.diadem.Payload;
import dev.diadem.PeerPath;
import dev.diadem.QueryResult;
import dev.diadem.RangeResult;
import dev.diadem.internal.identity.Arc;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Delivery;
import dev.diadem.internal.kernel.Listing;
import dev.diadem.internal.kernel.RemovalReason;
import dev.diadem.internal.path.PathStatus;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.routing.Route;
import dev.diadem.internal.services.messaging.RangeAnswer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns the core's values into those of the public API. */
public final class ApiValues {
  private record Converted(Profile profile, Member member) {}

  /** A memo for the result of every send. Races are harmless, since its entries are immutable. */
  private static final @Nullable Converted[] CONVERTED = new Converted[256];

  private ApiValues() {}

  public static Member member(Profile profile) {
    int slot = profile.hashCode() & (CONVERTED.length - 1);
    Converted known = CONVERTED[slot];
    if (known == null || !known.profile.equals(profile)) {
      known = new Converted(profile, member(profile, Member.Status.ALIVE));
      CONVERTED[slot] = known;
    }
    return known.member;
  }

  public static Member member(Profile profile, RemovalReason reason) {
    return member(
        profile, reason == RemovalReason.LEFT ? Member.Status.LEFT : Member.Status.FAILED);
  }

  private static Member member(Profile profile, Member.Status status) {
    return new Member(
        profile.name().toString(),
        profile.ref().address().toString(),
        profile.httpPort(),
        status,
        profile.tags());
  }

  public static List<Member> members(Collection<Profile> profiles) {
    return profiles.stream().map(ApiValues::member).toList();
  }

  public static Optional<KeyRange> range(@Nullable Arc arc) {
    return Optional.ofNullable(arc)
        .map(range -> new KeyRange(range.from().toString(), range.to().toString()));
  }

  public static Lookup lookup(Route route) {
    return new Lookup(member(route.owner()), route.path().stream().map(Name::toString).toList());
  }

  static RangeResult rangeResult(RangeAnswer answer) {
    return new RangeResult(members(answer.members()), answer.complete());
  }

  static List<DirectoryResult.Entry> entries(List<Listing> listings) {
    return listings.stream()
        .map(
            entry ->
                new DirectoryResult.Entry(
                    member(entry.publisher()), Payload.of(entry.value().toByteArray())))
        .toList();
  }

  static Interval names(MemberFilter filter) {
    Interval names = Interval.ofPrefix(filter.prefix()).onwardFrom(Key.of(filter.from()));
    return filter.to().map(Key::of).map(names::below).orElse(names);
  }

  static QueryResult queryResult(FanOutResult result) {
    var replies = new ArrayList<QueryResult.Reply>();
    for (var reply : result.contributions().entrySet()) {
      Payload payload = Payload.of(reply.getValue().toByteArray());
      replies.add(new QueryResult.Reply(reply.getKey().toString(), payload));
    }
    return new QueryResult(replies, result.complete());
  }

  static Event event(Delivery delivery) {
    Payload payload = Payload.of(delivery.payload().toByteArray());
    String from = delivery.sender().toString();
    return delivery.query()
        ? new Event.Query(
            HexFormat.of().toHexDigits(delivery.id()), delivery.topic(), from, payload)
        : new Event.Message(delivery.topic(), from, payload);
  }

  static List<PeerPath> paths(Name from, List<PathStatus> paths) {
    return paths.stream()
        .map(
            path ->
                new PeerPath(
                    from.toString(),
                    path.peer().toString(),
                    Optional.ofNullable(path.via()).map(Name::toString),
                    Duration.ofNanos(1000L * path.roundTripMicros()),
                    path.lossPerMille() / 1000.0,
                    path.maxDatagram()))
        .toList();
  }
}

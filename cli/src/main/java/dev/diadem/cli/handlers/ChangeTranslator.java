package dev.diadem.cli.handlers;

import dev.diadem.Event;
import dev.diadem.Member;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;

/**
 * Turns one reader's changes into Serf's events. It keeps what its script has been told, so that a
 * snapshot after a gap becomes the events that were missed.
 */
final class ChangeTranslator {
  /** As long as {@code members --all} lists a member that has gone. */
  static final Duration REAP_AFTER = Duration.ofMinutes(5);

  /** Whether the members of the first snapshot are news. */
  enum Start {
    WITH_PEER,
    AT_RELOAD
  }

  private record Departure(Member member, long at) {}

  private final String self;
  private final LongSupplier clock;
  private final Map<String, Member> alive = new LinkedHashMap<>();

  /** Oldest first. */
  private final Map<String, Departure> departed = new LinkedHashMap<>();

  private final List<ScriptEvent> events = new ArrayList<>();
  private Start start;
  private ScriptEvent leader = ScriptEvent.about(EventKind.LEADER, List.of());
  private ScriptEvent range = ScriptEvent.ownership(Optional.empty());

  ChangeTranslator(String self, Start start, LongSupplier clock) {
    this.self = self;
    this.start = start;
    this.clock = clock;
  }

  List<ScriptEvent> translate(Event change) {
    if (change instanceof Event.Snapshot snapshot) {
      catchUp(snapshot.members());
      range = addIfNew(range, ScriptEvent.ownership(snapshot.range()));
    } else if (change instanceof Event.Joined joined) {
      arrive(joined.member());
    } else if (change instanceof Event.Updated updated) {
      arrive(updated.member());
    } else if (change instanceof Event.Left left) {
      depart(EventKind.MEMBER_LEAVE, left.member());
    } else if (change instanceof Event.Failed failed) {
      depart(EventKind.MEMBER_FAILED, failed.member());
    } else if (change instanceof Event.Ownership owned) {
      range = addIfNew(range, ScriptEvent.ownership(owned.range()));
    }
    if (change instanceof Event.Leadership led) {
      leader =
          addIfNew(leader, ScriptEvent.about(EventKind.LEADER, led.leader().stream().toList()));
    }
    return take();
  }

  /** A snapshot does not say why a member has gone, so that counts as a failure. */
  private void catchUp(List<Member> members) {
    var gone = new LinkedHashMap<>(alive);
    members.forEach(member -> gone.remove(member.name()));
    gone.values().forEach(member -> depart(EventKind.MEMBER_FAILED, member));
    members.stream()
        .sorted(Comparator.comparing(member -> !member.name().equals(self)))
        .forEach(this::arrive);
    if (start == Start.AT_RELOAD) {
      events.clear();
      start = Start.WITH_PEER;
    }
  }

  private void arrive(Member member) {
    Member known = alive.put(member.name(), member);
    departed.remove(member.name());
    if (known == null || !known.address().equals(member.address())) {
      events.add(ScriptEvent.about(EventKind.MEMBER_JOIN, List.of(member)));
    } else if (!known.tags().equals(member.tags())) {
      events.add(ScriptEvent.about(EventKind.MEMBER_UPDATE, List.of(member)));
    }
  }

  private void depart(EventKind how, Member member) {
    alive.remove(member.name());
    departed.remove(member.name());
    departed.put(member.name(), new Departure(member, clock.getAsLong()));
    events.add(ScriptEvent.about(how, List.of(member)));
  }

  private ScriptEvent addIfNew(ScriptEvent last, ScriptEvent next) {
    if (!next.equals(last)) {
      events.add(next);
    }
    return next;
  }

  /** Forgets the members that have been gone for long enough. */
  List<ScriptEvent> reap() {
    while (untilReap() == 0) {
      Departure oldest = departed.values().iterator().next();
      departed.remove(oldest.member.name());
      events.add(ScriptEvent.about(EventKind.MEMBER_REAP, List.of(oldest.member)));
    }
    return take();
  }

  /** In nanoseconds. */
  long untilReap() {
    if (departed.isEmpty()) {
      return Long.MAX_VALUE;
    }
    long age = clock.getAsLong() - departed.values().iterator().next().at;
    return Math.max(0, REAP_AFTER.toNanos() - age);
  }

  private List<ScriptEvent> take() {
    List<ScriptEvent> taken = List.copyOf(events);
    events.clear();
    return taken;
  }
}

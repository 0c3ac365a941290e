package dev.diadem.cli.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.diadem.Event;
import dev.diadem.KeyRange;
import dev.diadem.Member;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class ChangeTranslatorTest {
  private final AtomicLong clock = new AtomicLong();
  private final ChangeTranslator translator =
      new ChangeTranslator("m", ChangeTranslator.Start.WITH_PEER, clock::get);

  private static Member member(String name, String role) {
    return new Member(name, "[fd00::1]:7470", 0, Member.Status.ALIVE, Map.of("role", role));
  }

  private static Event snapshot(Member... members) {
    return new Event.Snapshot(List.of(members), Optional.empty(), Optional.empty());
  }

  private static List<String> words(List<ScriptEvent> events) {
    return events.stream()
        .map(
            event -> event.kind().word() + " " + new String(event.input(), UTF_8).split("\t", 2)[0])
        .toList();
  }

  @Test
  void theOwnJoinComesFirstAndASnapshotAfterAGapBecomesWhatWasMissed() {
    Member self = member("m", "x");
    assertThat(words(translator.translate(snapshot(member("a", "x"), member("b", "x"), self))))
        .containsExactly("member-join m", "member-join a", "member-join b");

    assertThat(translator.translate(new Event.Gap())).isEmpty();
    assertThat(words(translator.translate(snapshot(member("a", "y"), member("c", "x"), self))))
        .containsExactly("member-failed b", "member-update a", "member-join c");
  }

  @Test
  void aHandlerThatAReloadAddsHearsOfTheLeaderButOfNoOldJoin() {
    var added = new ChangeTranslator("m", ChangeTranslator.Start.AT_RELOAD, clock::get);
    Member a = member("a", "x");

    assertThat(
            words(
                added.translate(
                    new Event.Snapshot(
                        List.of(a), Optional.of(new KeyRange("m", "a")), Optional.of(a)))))
        .containsExactly("ownership m", "leader a");
    assertThat(words(added.translate(new Event.Left(a)))).containsExactly("member-leave a");
  }

  @Test
  void aMemberIsReapedOnceUnlessItComesBack() {
    translator.translate(new Event.Failed(member("a", "x")));
    translator.translate(new Event.Left(member("b", "x")));
    translator.translate(new Event.Joined(member("a", "x")));
    clock.addAndGet(ChangeTranslator.REAP_AFTER.toNanos() - 1);
    assertThat(translator.reap()).isEmpty();

    clock.incrementAndGet();

    assertThat(words(translator.reap())).containsExactly("member-reap b");
    assertThat(translator.untilReap()).isEqualTo(Long.MAX_VALUE);
  }

  @Test
  void anAddressIsTheBareIp() {
    assertThat(ScriptEvent.about(EventKind.MEMBER_JOIN, List.of(member("a", "x"))).input())
        .asString(UTF_8)
        .isEqualTo("a\tfd00::1\tx\trole=x\n");
  }
}

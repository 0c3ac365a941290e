package dev.diadem.internal.builtin;

import static dev.diadem.internal.builtin.Identifier.clamp;

import java.util.HashSet;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A colour that no other peer within two hops has, by which the {@link CompactLeader} names a
 * neighbour. Each peer is the referee of itself and its neighbours. It compares the identifiers of
 * those that share a colour, bit by bit, and the lesser move on.
 *
 * @param index which of its set bits the peer shows, or 0 while its colour is new
 * @param position where that bit is
 */
public record TwoHopColor(
    int color, int degree, int index, int position, @Nullable Question question) {
  /**
   * A referee's question to the holders of a colour.
   *
   * @param best the greatest answer, once the answers differ, and 0 before
   */
  public record Question(int color, int index, int best) {}

  static TwoHopColor initial(Identifier own) {
    return new TwoHopColor(0, 0, 1, own.bit(1), null);
  }

  TwoHopColor clamped() {
    return new TwoHopColor(
        clamp(color, 0),
        clamp(degree, 0),
        clamp(index, 0),
        clamp(position, 0),
        question == null
            ? null
            : new Question(
                clamp(question.color, 0), clamp(question.index, 1), clamp(question.best, 0)));
  }

  TwoHopColor step(Identifier own, List<TwoHopColor> neighbors) {
    List<TwoHopColor> circle = Stream.concat(Stream.of(this), neighbors.stream()).toList();
    List<Question> questions =
        circle.stream()
            .map(TwoHopColor::question)
            .filter(asked -> asked != null && asked.color == color)
            .toList();
    int limit = neighbors.stream().mapToInt(TwoHopColor::degree).sum();
    boolean yields =
        color > limit
            || (index != 0
                && questions.stream().anyMatch(asked -> asked.best > own.bit(asked.index)));
    boolean waits =
        index == 0 && questions.stream().anyMatch(asked -> asked.index > 1 || asked.best > 0);
    int shown = yields || waits ? 0 : questions.stream().mapToInt(Question::index).min().orElse(1);
    return new TwoHopColor(
        !yields ? color : color >= limit ? 0 : color + 1,
        neighbors.size(),
        shown,
        own.bit(shown),
        referee(circle));
  }

  private @Nullable Question referee(List<TwoHopColor> circle) {
    var seen = new HashSet<Integer>();
    int repeated =
        circle.stream()
            .mapToInt(TwoHopColor::color)
            .filter(each -> !seen.add(each))
            .min()
            .orElse(-1);
    if (repeated < 0) {
      return null;
    }
    List<TwoHopColor> holders = circle.stream().filter(each -> each.color == repeated).toList();
    Question asked = question;
    if (asked == null
        || asked.color != repeated
        || holders.stream().anyMatch(each -> each.index == 0)) {
      return new Question(repeated, 1, 0);
    }
    if (holders.stream().anyMatch(each -> each.index != asked.index)) {
      return asked;
    }
    IntSummaryStatistics answers =
        holders.stream().mapToInt(TwoHopColor::position).summaryStatistics();
    return answers.getMin() < answers.getMax()
        ? new Question(repeated, asked.index, answers.getMax())
        : new Question(repeated, answers.getMax() == 0 ? 1 : asked.index + 1, 0);
  }
}

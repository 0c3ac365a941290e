package dev.diadem.cli.sim;

import dev.diadem.simulator.Result;
import java.util.StringJoiner;
import java.util.function.ToIntFunction;

/** Draws how many peers were right over the time of one simulated run. */
final class ConvergencePlot {
  private static final int LEFT = 60;
  private static final int TOP = 60;
  private static final int WIDTH = 620;
  private static final int HEIGHT = 280;

  private ConvergencePlot() {}

  static String svg(Result result) {
    double end = Math.max(1, (double) result.legal().toMillis());
    var svg = new StringJoiner("\n", "", "\n</svg>\n");
    svg.add(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 720 390' font-family='sans-serif' font-size='13'>");
    svg.add("<rect width='720' height='390' fill='white'/>");
    svg.add(
        text(
            LEFT,
            24,
            "start",
            "black",
            "Convergence of %d peers at %d%% loss, seed %d"
                .formatted(result.peers(), Math.round(100 * result.loss()), result.seed())));
    svg.add(text(LEFT, 46, "start", "#1f6feb", "right neighbours"));
    svg.add(text(LEFT + 130, 46, "start", "#c2570c", "right member list"));
    for (int step = 0; step <= 4; step++) {
      int y = TOP + HEIGHT - HEIGHT * step / 4;
      svg.add("<path d='M%d %dh%d' stroke='#ddd'/>".formatted(LEFT, y, WIDTH));
      svg.add(text(LEFT - 8, y + 4, "end", "#555", 25 * step + "%"));
      svg.add(
          text(
              LEFT + WIDTH * step / 4,
              TOP + HEIGHT + 20,
              "middle",
              "#555",
              Math.round(end * step / 4) + " ms"));
    }
    svg.add(line(result, end, Result.Sample::linked, "#1f6feb"));
    return svg.add(line(result, end, Result.Sample::informed, "#c2570c")).toString();
  }

  private static String line(
      Result result, double end, ToIntFunction<Result.Sample> count, String color) {
    var points = new StringJoiner(" ");
    for (Result.Sample sample : result.curve()) {
      long x = LEFT + Math.round(WIDTH * (double) sample.time().toMillis() / end);
      points.add(x + "," + (TOP + HEIGHT - HEIGHT * count.applyAsInt(sample) / sample.peers()));
    }
    return "<polyline points='%s' fill='none' stroke='%s' stroke-width='2'/>"
        .formatted(points, color);
  }

  private static String text(int x, int y, String anchor, String color, String text) {
    return "<text x='%d' y='%d' text-anchor='%s' fill='%s'>%s</text>"
        .formatted(x, y, anchor, color, text);
  }
}

package dev.diadem.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.StringJoiner;

/** Small line charts against the number of peers, side by side in one SVG file. */
final class Plot {
  private static final int WIDTH = 330;
  private static final int HEIGHT = 190;
  private static final List<String> COLORS = List.of("#1f6feb", "#c2570c", "#1a7f37", "#8250df");

  private final StringBuilder svg = new StringBuilder();
  private int panels;

  /** Each series maps a number of peers to a value. One named "target" is drawn dashed. */
  Plot panel(String title, Map<String, SortedMap<Integer, Double>> series) {
    double top =
        1.1
            * series.values().stream()
                .flatMap(points -> points.values().stream())
                .max(Double::compare)
                .orElseThrow();
    double step = Math.pow(10, Math.floor(Math.log10(top)));
    step = top / step < 2 ? step / 4 : top / step < 5 ? step / 2 : step;
    add(
        "<g transform='translate(%d %d)'><text y='-32' font-weight='bold'>%s</text>",
        60 + 420 * (panels % 2), 55 + 290 * (panels / 2), title);
    panels++;
    for (double value = 0; value < top; value += step) {
      double y = HEIGHT - HEIGHT * value / top;
      add(
          "<path d='M0 %.1fh%d' stroke='#ddd'/><text x='-6' y='%.1f' text-anchor='end'>%s</text>",
          y, WIDTH, y + 4, Samples.format(value));
    }
    for (int peers : List.of(32, 100, 1000, 10_000)) {
      add(
          "<text x='%.1f' y='%d' text-anchor='middle'>%s</text>",
          x(peers), HEIGHT + 18, Samples.format(peers) + (peers == 32 ? " peers" : ""));
    }
    int index = 0;
    int legend = 0;
    for (var line : series.entrySet()) {
      boolean target = line.getKey().equals("target");
      String color = target ? "#777" : COLORS.get(index++);
      add("<text x='%d' y='-12' fill='%s'>%s</text>", legend, color, line.getKey());
      legend += 7 * line.getKey().length() + 14;
      var points = new StringJoiner(" ");
      line.getValue()
          .forEach(
              (peers, value) ->
                  points.add(
                      Math.round(x(peers)) + "," + Math.round(HEIGHT - HEIGHT * value / top)));
      add(
          "<polyline points='%s' fill='none' stroke='%s' stroke-width='2' stroke-dasharray='%s'/>",
          points, color, target ? "5 4" : "none");
    }
    add("</g>");
    return this;
  }

  private static double x(int peers) {
    return WIDTH * Math.log(peers / 32.0) / Math.log(10_000 / 32.0);
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency of its own.
  private void add(String format, Object... values) {
    svg.append(String.format(Locale.ROOT, format, values)).append('\n');
  }

  void write(Path file) throws IOException {
    Files.writeString(
        file,
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 840 "
            + 290 * ((panels + 1) / 2)
            + "' font-family='sans-serif' font-size='12'>\n<rect width='100%' height='100%' fill='white'/>\n"
            + svg
            + "</svg>\n");
  }
}

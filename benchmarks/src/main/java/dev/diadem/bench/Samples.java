package dev.diadem.bench;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The values that several runs gave for one measure. */
final class Samples {
  private final List<Double> values = new ArrayList<>();

  Samples add(double value) {
    values.add(value);
    Collections.sort(values);
    return this;
  }

  double median() {
    return values.isEmpty()
        ? Double.NaN
        : (values.get((values.size() - 1) / 2) + values.get(values.size() / 2)) / 2;
  }

  /** Three significant digits. */
  static String format(double value) {
    if (!Double.isFinite(value)) {
      return "-";
    }
    var rounded = new java.math.BigDecimal(value).round(new java.math.MathContext(3));
    return new java.text.DecimalFormat(
            "#,##0.#####", java.text.DecimalFormatSymbols.getInstance(Locale.ROOT))
        .format(rounded);
  }

  /** Prints a row of a Markdown table. */
  static void row(Object... cells) {
    System.out.println(
        Stream.of(cells)
            .map(cell -> cell instanceof Double number ? format(number) : cell.toString())
            .collect(Collectors.joining(" | ", "| ", " |")));
  }

  static void header(String... titles) {
    System.out.println();
    row((Object[]) titles);
    System.out.println("|---".repeat(titles.length) + "|");
  }

  /** The median, and the range if there is one. */
  @Override
  public String toString() {
    if (values.isEmpty()) {
      return "-";
    }
    String least = format(values.get(0));
    String most = format(values.get(values.size() - 1));
    return least.equals(most) ? least : format(median()) + " (" + least + " to " + most + ")";
  }
}

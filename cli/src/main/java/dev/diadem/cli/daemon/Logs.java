package dev.diadem.cli.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.LayoutBase;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import ch.qos.logback.core.spi.ContextAwareBase;
import dev.diadem.internal.http.JsonText;
import dev.diadem.internal.identity.Text;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Locale;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Option;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** The log flags, and Logback set up from them: one line an entry, on standard error. */
public final class Logs {
  public enum Threshold {
    ERROR,
    WARN,
    INFO,
    DEBUG
  }

  enum Format {
    TEXT,
    JSON
  }

  @Option(
      names = "--log-level",
      paramLabel = "LEVEL",
      description = "error, warn, info (default) or debug.")
  public Threshold level = Threshold.INFO;

  @Option(names = "--log-format", paramLabel = "text|json", description = "Default: text.")
  Format format = Format.TEXT;

  public void start() {
    var context = (LoggerContext) LoggerFactory.getILoggerFactory();
    var encoder = new LayoutWrappingEncoder<ILoggingEvent>();
    encoder.setContext(context);
    encoder.setCharset(UTF_8);
    encoder.setLayout(
        new LayoutBase<>() {
          @Override
          public String doLayout(ILoggingEvent entry) {
            return line(entry) + "\n";
          }
        });
    var console = new ConsoleAppender<ILoggingEvent>();
    console.setContext(context);
    console.setTarget("System.err");
    console.setEncoder(encoder);
    console.start();
    context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(console);
    applyLevel();
  }

  void applyLevel() {
    var context = (LoggerContext) LoggerFactory.getILoggerFactory();
    context
        .getLogger(Logger.ROOT_LOGGER_NAME)
        .setLevel(level == Threshold.ERROR ? Level.ERROR : Level.WARN);
    context.getLogger("dev.diadem").setLevel(Level.toLevel(level.name()));
  }

  private String line(ILoggingEvent entry) {
    String time = time(entry.getTimeStamp());
    String trace =
        entry.getThrowableProxy() == null
            ? null
            : ThrowableProxyUtil.asString(entry.getThrowableProxy());
    if (format == Format.TEXT) {
      String level = (entry.getLevel() + " ").substring(0, 5);
      return time
          + " "
          + level
          + " "
          + Text.printable(entry.getFormattedMessage())
          + (trace == null ? "" : "\n" + trace);
    }
    ObjectNode json = JsonNodeFactory.instance.objectNode().put("time", time);
    json.put("level", entry.getLevel().toString().toLowerCase(Locale.ROOT))
        .put("message", entry.getFormattedMessage());
    return JsonText.write(trace == null ? json : json.put("trace", trace));
  }

  /** ISO 8601 to the millisecond. A formatter would take as long as the rest of a broadcast. */
  private static String time(long millis) {
    var time = LocalDateTime.ofEpochSecond(millis / 1000, 999_000_000, ZoneOffset.UTC).toString();
    return time.substring(0, time.length() - 3)
        + Long.toString(1000 + millis % 1000).substring(1)
        + "Z";
  }

  /**
   * Found by Logback as a service. It keeps Logback from looking for files and from logging at all.
   */
  public static final class Silence extends ContextAwareBase implements Configurator {
    @Override
    public ExecutionStatus configure(LoggerContext context) {
      return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
    }
  }
}

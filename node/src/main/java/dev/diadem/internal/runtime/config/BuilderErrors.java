package dev.diadem.internal.runtime.config;

import dev.diadem.DiademException;
import dev.diadem.internal.identity.BadValue;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * Words the errors of a peer's configuration for callers of {@code PeerBuilder}, who know methods
 * and no flags. Each keeps the daemon's wording as its cause.
 */
public final class BuilderErrors {
  private static final Pattern FLAG = Pattern.compile("(?<!\\S)--([a-z]+(?:-[a-z]+)*)");
  private static final Pattern HYPHEN = Pattern.compile("-([a-z])");

  private BuilderErrors() {}

  /** Checks the argument of one method. */
  public static <T> T of(String method, Supplier<T> check) {
    try {
      return check.get();
    } catch (BadValue e) {
      throw causedBy(e, new BadValue(method + "(): " + e.getMessage()));
    }
  }

  /** Starts a peer, which checks the settings against each other and against the host. */
  public static <T> T ofStart(Supplier<T> start) {
    try {
      return start.get();
    } catch (BadValue e) {
      throw causedBy(e, new BadValue(withMethods(e)));
    } catch (DiademException e) {
      throw causedBy(e, new DiademException(e.reason(), withMethods(e)));
    } catch (LinkageError e) {
      throw causedBy(
          e,
          new DiademException(
              DiademException.Reason.CANNOT_START,
              "a library on the class path does not fit Diadem ("
                  + Objects.requireNonNullElse(e.getCause(), e)
                  + "); depend on dev.diadem:node-shaded, which needs only SLF4J and Micrometer"));
    }
  }

  /** The message as the daemon words it. */
  public static String withFlags(Exception e) {
    Throwable cause = e.getCause();
    return String.valueOf(
        (e.getClass().isInstance(cause) && cause != null ? cause : e).getMessage());
  }

  private static RuntimeException causedBy(Throwable cause, RuntimeException reworded) {
    reworded.initCause(cause);
    return reworded;
  }

  private static String withMethods(RuntimeException e) {
    return FLAG.matcher(String.valueOf(e.getMessage()))
        .replaceAll(flag -> methodOf(flag.group(1)) + "()");
  }

  private static String methodOf(String flag) {
    return flag.equals("interface")
        ? "networkInterface"
        : HYPHEN.matcher(flag).replaceAll(letter -> letter.group(1).toUpperCase(Locale.ROOT));
  }
}

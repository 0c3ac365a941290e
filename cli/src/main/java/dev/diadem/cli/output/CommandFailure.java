package dev.diadem.cli.output;

/** A command could not do its work. The message is one line that names the cause and the fix. */
public final class CommandFailure extends RuntimeException {
  public CommandFailure(String message) {
    super(message);
  }
}

package dev.diadem.cli;

/** A command could not do its work. The message is one line that names the cause and the fix. */
final class CommandFailure extends RuntimeException {
  CommandFailure(String message) {
    super(message);
  }
}

package dev.diadem.internal.http;

/** A request that is answered with an error status and {@code {"error": message}}. */
public final class HttpError extends RuntimeException {
  private final int status;

  public HttpError(int status, String message) {
    super(message, null, false, false);
    this.status = status;
  }

  int status() {
    return status;
  }
}

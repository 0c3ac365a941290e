package dev.diadem.internal.services.messaging;

/** What became of a message at its recipient. */
enum Fate {
  QUEUED,
  /** The application has confirmed the message, or replied to the query. */
  TAKEN,
  NO_LISTENER,
  FULL,
  /** Its sender was told to look elsewhere, so no later copy may be delivered here. */
  NOT_OWNER
}

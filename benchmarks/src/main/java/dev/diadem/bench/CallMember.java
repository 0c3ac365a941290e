package dev.diadem.bench;

import java.util.concurrent.CompletableFuture;

/** One member of a cluster whose calls are measured. It takes every message and does nothing. */
interface CallMember {
  int MEMBERS = 8;

  /** Whether it knows all the others. */
  boolean isReady();

  /** Completes once the member with this index has confirmed the message. */
  CompletableFuture<?> send(int to, byte[] payload);

  /** Completes once every member has, and fails otherwise. */
  CompletableFuture<?> broadcast(byte[] payload);
}

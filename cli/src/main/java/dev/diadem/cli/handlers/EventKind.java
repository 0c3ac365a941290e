package dev.diadem.cli.handlers;

import dev.diadem.internal.identity.Text;

/** The values of {@code SERF_EVENT}. */
enum EventKind {
  MEMBER_JOIN,
  MEMBER_LEAVE,
  MEMBER_FAILED,
  MEMBER_UPDATE,
  MEMBER_REAP,
  USER,
  QUERY,
  LEADER,
  OWNERSHIP;

  String word() {
    return Text.word(this);
  }

  /** A script for Serf expects no other, so {@code *} means only these. */
  boolean isSerfs() {
    return this != LEADER && this != OWNERSHIP;
  }

  boolean hasName() {
    return this == USER || this == QUERY;
  }
}

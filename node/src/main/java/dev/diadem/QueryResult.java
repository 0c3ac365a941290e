package dev.diadem;

import java.util.List;

/**
 * The replies to a query.
 *
 * @param replies in name order, at most one from each peer
 * @param complete true if every peer in range replied
 */
public record QueryResult(List<Reply> replies, boolean complete) {
  /** Copies the replies. */
  public QueryResult {
    replies = List.copyOf(replies);
  }

  /**
   * One peer's reply.
   *
   * @param from its name
   * @param payload what it said
   */
  public record Reply(String from, Payload payload) {}
}

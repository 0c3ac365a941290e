package dev.diadem.internal.kernel;

import org.jspecify.annotations.Nullable;

/** The catalogue of everything that the core and its runtime count. */
public enum Count {
  DATAGRAMS_SENT("datagrams.sent", "UDP datagrams sent"),
  DATAGRAMS_RECEIVED("datagrams.received", "UDP datagrams received, including dropped ones"),
  BYTES_SENT("sent.bytes", "UDP payload bytes sent"),
  BYTES_RECEIVED("received.bytes", "UDP payload bytes received"),
  SEND_ERRORS("send.errors", "Datagrams that the socket refused to send"),
  MALFORMED("datagrams.dropped", "Datagrams dropped", "malformed"),
  WRONG_VERSION("datagrams.dropped", "Datagrams dropped", "version"),
  WRONG_CLUSTER("datagrams.dropped", "Datagrams dropped", "cluster"),
  WRONG_KEY("datagrams.dropped", "Datagrams dropped", "key"),
  REPLAYED("datagrams.dropped", "Datagrams dropped", "replay"),
  RATE_LIMITED("datagrams.dropped", "Datagrams dropped", "rate"),
  WRONG_SETTINGS("datagrams.dropped", "Datagrams dropped", "settings"),
  WRONG_RECIPIENT("datagrams.dropped", "Datagrams dropped", "recipient"),

  ADDRESS_CHANGES("address.changes", "Times that this process began to advertise another address"),
  ADDRESS_ERRORS("address.errors", "Checks that found no address to advertise"),

  REPLIES_WITHHELD(
      "replies.withheld", "Replies not sent because they were too large for an unverified address"),

  PATH_PROBES("path.probes", "Probes sent to test a route or a datagram size"),
  PATH_SEARCHES(
      "path.searches",
      "Times that a peer left requests unanswered for so long that its path was tested"),
  PATHS_RELAYED("path.changes", "Changes of a path", "relay"),
  PATHS_RESTORED("path.changes", "Changes of a path", "direct"),
  PATHS_NARROWED("path.changes", "Changes of a path", "size"),
  FRAGMENTS("path.fragments", "Fragments sent of datagrams that were too large for their path"),
  FORWARDED("relay.forwarded", "Datagrams that this peer relayed for others"),
  FORWARDS_UNVERIFIED("relay.refused", "Datagrams that this peer did not relay", "unverified"),
  FORWARDS_LIMITED("relay.refused", "Datagrams that this peer did not relay", "rate"),

  MESSAGES_SENT("link.messages.sent", "Messages accepted for a link"),
  MESSAGES_DELIVERED("link.messages.delivered", "Messages delivered by a link"),
  MESSAGES_REFUSED("link.messages.refused", "Messages refused because a queue was full"),
  MESSAGES_UNKNOWN("link.messages.unknown", "Messages cut off with an unknown outcome"),
  MESSAGES_MALFORMED("link.messages.malformed", "Delivered messages that could not be read"),
  REASSEMBLY_REFUSED(
      "link.reassembly.refused",
      "Split messages dropped because they, or all of them together, were too large"),
  PACKETS_SENT("link.packets.sent", "Data packets sent by links, including retransmissions"),
  RETRANSMISSIONS("link.retransmissions", "Data packets sent again"),
  LINK_RESETS(
      "link.resets",
      "Runs of a link that ended because its ends disagreed, or it made no progress"),

  PROBES("liveness.probes", "Probes sent"),
  SUSPICIONS("liveness.suspicions", "Neighbours that stayed silent long enough to warn others"),
  FAILURES("liveness.failures", "Neighbours that this peer found dead"),
  PAUSES("liveness.pauses", "Times that this process was paused or starved"),
  ISOLATIONS("liveness.isolations", "Verdicts put off because this peer heard nobody at all"),

  NEIGHBOR_CHANGES("topology.changes", "Changes of the neighbour table"),
  TOPOLOGY_MESSAGES(
      "topology.messages", "Messages sent to build the overlay, such as hints and delegations"),
  OVERLAY_REPAIRS("overlay.repairs", "Spells of repair that ended with every neighbour agreeing"),
  CHECKS("topology.checks", "Digests sent to neighbours, one a second at rest"),
  CHECKS_UNANSWERED("topology.checks.unanswered", "Checks that got no answer in time"),
  MISMATCHES("topology.mismatches", "Checks that a neighbour disagreed with"),
  UNANSWERED_SEEDS("churn.seeds.unanswered", "Rounds of greetings that nobody answered"),

  UNANSWERED_SERVICES(
      "oracle.unanswered", "Rounds of lease renewals while no bootstrap service answers"),
  HANDOVERS("churn.handovers", "Key-range handshakes that this peer completed as their handler"),
  HANDOVER_EXPIRIES(
      "churn.handover.expiries",
      "Times that the key range, or the owner before it, changed by deadline and not by handshake"),
  NAME_CONFLICTS(
      "churn.name.conflicts", "Challenges won against a younger process with this peer's name"),
  ORACLE_QUESTIONS("oracle.questions", "Questions put to a bootstrap service"),
  ORACLE_WAVES("oracle.waves", "Pairs of waves that this bootstrap service started"),
  ORACLE_YES("oracle.rulings", "Rulings of this bootstrap service", "yes"),
  ORACLE_NO("oracle.rulings", "Rulings of this bootstrap service", "no"),
  ORACLE_UNKNOWN("oracle.rulings", "Rulings of this bootstrap service", "unknown"),
  INTRODUCTIONS("oracle.contacts", "Contacts that this bootstrap service gave out"),
  STORAGE_ERRORS("storage.errors", "Failures to read or write the data folder"),

  LOOKUPS("routing.requests", "Routed requests started here"),
  LOOKUP_HOPS("routing.hops", "Hops taken by routed requests that were answered"),
  LOOKUP_REPEATS(
      "routing.repeats", "Routed requests that were started again because no answer had come"),
  LOOKUP_REPLIES(
      "routing.replies", "Answers to routed requests that were started here, repeats included"),
  LOOKUP_TIMEOUTS("routing.timeouts", "Routed requests that got no answer in time"),

  HASH_LOOKUPS("routing.hash.requests", "Lookups by hash started here"),
  HASH_LOOKUP_HOPS("routing.hash.hops", "Hops taken by lookups by hash that were answered"),
  HASH_LOOKUP_TIMEOUTS("routing.hash.timeouts", "Lookups by hash that got no answer in time"),
  HASH_SEARCHES("routing.hash.searches", "Times that lookups by hash asked a whole prefix"),
  FAN_OUT_MESSAGES(
      "routing.fanout.messages", "Branches of ranges, broadcasts and queries sent onward"),
  REQUESTS_REFUSED(
      "messaging.requests.refused",
      "Messages, broadcasts and queries refused because too many were under way"),
  DELIVERIES("messaging.delivered", "Messages and queries queued for a listener here"),
  DELIVERIES_REFUSED(
      "messaging.undelivered", "Messages and queries that found no listener here, or a full queue"),
  DELIVERIES_DOUBTED(
      "messaging.doubted",
      "Times that a message was held back because it might repeat one that is forgotten"),
  DIRECTORY_FINDS("directory.finds", "Finds in the directory that this peer has answered"),
  DIRECTORY_INCOMPLETE("directory.finds.incomplete", "Those of them that were not complete"),
  DIRECTORY_REQUESTS(
      "directory.requests", "Finds and writes that have reached this peer as a holder"),
  DIRECTORY_CHECKS("directory.checks", "Digests of this peer's entries sent to their holders"),
  DIRECTORY_CLAIMS("directory.claims", "Times that this peer set out to become a holder"),
  DIRECTORY_PAGES("directory.pages", "Pages of entries that this peer fetched from publishers"),
  DIRECTORY_TRUNCATIONS("directory.truncations", "Such pages that did not fit in its memory"),
  DIRECTORY_WATCH_FAILURES("directory.watch.failures", "Times that no holder served a watch"),
  LEADER_CHANGES("leader.changes", "Times that this peer named another leader"),
  RESIGNATIONS("leader.resignations", "Times that this peer resigned as leader"),
  QUORUM_DIFFERS(
      "leader.quorum.warnings", "Signs that --min-members allows two leaders", "differs"),
  QUORUM_TOO_LOW("leader.quorum.warnings", "Signs that --min-members allows two leaders", "low"),

  ALGORITHM_ROUNDS("algorithm.rounds", "Steps taken by local algorithms"),
  ALGORITHM_MESSAGES(
      "algorithm.messages", "Messages sent on the message schedule, one for each address"),
  ALGORITHM_PAUSES("algorithm.pauses", "Ticks of the message schedule skipped for too many peers"),
  ALGORITHM_RESETS("algorithm.resets", "Cooperative resets that this peer started or joined"),
  ALGORITHM_ERRORS(
      "algorithm.errors", "Exceptions from a local algorithm, and states that it could not read"),
  HTTP_FORBIDDEN("http.refused", "HTTP requests and connections refused", "forbidden"),
  HTTP_TOO_LARGE("http.refused", "HTTP requests and connections refused", "size"),
  HTTP_STALLED("http.refused", "HTTP requests and connections refused", "stalled"),
  HTTP_CROWDED("http.refused", "HTTP requests and connections refused", "capacity"),
  KEY_FILE_ERRORS("key.file.errors", "Reloads of the key file that failed"),
  CERTIFICATE_ERRORS(
      "certificate.errors", "Checks that found the TLS files unusable or out of date"),
  RELOADS("reloads", "Reloads of the configuration that were carried out"),
  RELOAD_ERRORS("reload.errors", "Reloads of the configuration that were refused"),
  HANDLER_RUNS("handler.runs", "Runs of event handlers"),
  HANDLER_EXITS("handler.failures", "Runs of event handlers that went wrong", "exit"),
  HANDLER_MISSING("handler.failures", "Runs of event handlers that went wrong", "missing"),
  HANDLER_TIMEOUTS("handler.failures", "Runs of event handlers that went wrong", "timeout"),
  HANDLER_FLOODS("handler.failures", "Runs of event handlers that went wrong", "output"),
  DNS_ERRORS("dns.errors", "Host names that failed to resolve"),
  EVENT_GAPS("events.gaps", "Times that an event reader fell too far behind"),
  EVENTS_MISSED(
      "events.missed", "Messages and queries that a reader or listener had no room for and missed"),
  READERS_REFUSED("events.readers.refused", "Event readers refused because there were too many"),

  REPAIRS("state.repairs", "Impossible values found in protocol state and repaired"),
  CORRUPTIONS("state.corruptions", "Times that all state was scrambled on request"),
  OVERFLOWS("state.overflows", "Entries refused or evicted because a table was full"),
  INTERNAL_ERRORS("internal.errors", "Exceptions that escaped from the core, which is a bug");

  private final String metric;
  private final String help;
  private final @Nullable String reason;

  Count(String metric, String help) {
    this(metric, help, null);
  }

  Count(String metric, String help, @Nullable String reason) {
    this.metric = metric;
    this.help = help;
    this.reason = reason;
  }

  /** The Micrometer name without the product's prefix. */
  public String metric() {
    return metric;
  }

  public String help() {
    return help;
  }

  /** The value of the label {@code reason}, for counts that share a metric. */
  public @Nullable String reason() {
    return reason;
  }
}

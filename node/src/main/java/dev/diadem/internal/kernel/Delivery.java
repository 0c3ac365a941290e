package dev.diadem.internal.kernel;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Payloads;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Text;
import dev.diadem.proto.AppMessage;

/**
 * A message or a query for the application.
 *
 * @param id what the application names when it confirms or replies
 */
public record Delivery(
    long id, AppMessage.Purpose purpose, String topic, Name sender, ByteString payload) {

  public static final int MAX_TOPIC_BYTES = 128;

  /** Topics that start with this are Diadem's own, and applications neither send nor see them. */
  public static final String RESERVED = "diadem.";

  /**
   * The topic of the broadcast by which a leader counts its followers. No release has a listener
   * for it.
   */
  public static final String COUNT = RESERVED + "count";

  /** The topic of the range requests of lookup by hash and of the directory. */
  public static final String SURVEY = RESERVED + "survey";

  /**
   * Peers of the release 46989d7 filter repeats for 65 s, and a link may hold one for 30 s. So none
   * is sent later than this after the first copy.
   */
  public static final long LATEST_REPEAT = 30 * Env.SECOND;

  /** The longest time limit of a query, and of any call in the release 46989d7. */
  public static final long LONGEST_QUERY = 60 * Env.SECOND;

  /** What the host did with it. */
  public enum Reception {
    QUEUED,
    NO_LISTENER,

    /** No listener has a message that was sent. Some may have a broadcast. */
    FULL
  }

  public Delivery {
    checkTopic(topic);
    Payloads.check(payload.size());
  }

  public boolean query() {
    return purpose == AppMessage.Purpose.QUERY;
  }

  public static boolean isCount(AppMessage message) {
    return message.getTopic().equals(COUNT);
  }

  public static void checkTopic(String topic) {
    // No char takes more than three bytes.
    if ((3 * (long) topic.length() > MAX_TOPIC_BYTES
            && topic.getBytes(UTF_8).length > MAX_TOPIC_BYTES)
        || Text.hasControl(topic)) {
      throw new BadValue(
          "a topic has at most " + MAX_TOPIC_BYTES + " bytes and no control characters");
    }
  }

  public static Delivery of(AppMessage message) {
    return new Delivery(
        message.getId(),
        message.getPurpose(),
        message.getTopic(),
        Name.of(message.getSender()),
        message.getPayload());
  }

  /** Whether {@link #of} takes a message, and its origin and time are possible. */
  public static boolean isWellFormed(AppMessage message) {
    try {
      Name sender = of(message).sender;
      PeerRef origin = message.hasOrigin() ? PeerRef.of(message.getOrigin()) : null;
      return origin == null
          || (message.getSentAt() >= 0 && !origin.isService() && origin.name().equals(sender));
    } catch (BadValue e) {
      return false;
    }
  }
}

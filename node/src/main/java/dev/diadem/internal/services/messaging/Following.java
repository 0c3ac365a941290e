package dev.diadem.internal.services.messaging;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.proto.AppMessage;
import java.util.stream.Stream;

/**
 * What a leader's count has found. Peers of the release 46989d7 pass for followers.
 *
 * @param followers the peers that are for it, itself included
 */
public record Following(int followers, int undecided, int opposed, boolean complete) {
  /** What a count is for. Its payload is the name, or empty for the first. */
  public enum Purpose {
    SIZE,
    /** A follower promises to confirm no other peer for a while. */
    LEASE,
    /** The peer has given its lease up, and holds nobody to a promise. */
    RELEASE;

    ByteString payload() {
      return ByteString.copyFromUtf8(this == SIZE ? "" : name());
    }
  }

  /** One peer's answer to a count. */
  public enum Stance {
    FOLLOWS,
    /** It has elected nobody, or is bound by a promise. */
    UNDECIDED,
    /** It has elected another. */
    OPPOSED
  }

  /** Gives this peer's answer. The election implements it. */
  public interface Voter {
    /** {@code sentAt} is on the clock of the peer that counts. */
    Stance stanceOn(PeerRef counter, Purpose purpose, long sentAt);
  }

  private static final ByteString UNDECIDED = ByteString.copyFromUtf8("?");

  /** A follower contributes nothing, so at rest an echo stays small. */
  static FanOutResult partOf(Name self, Voter voter, AppMessage count) {
    if (!count.hasOrigin()) {
      return FanOutResult.DONE;
    }
    Purpose purpose =
        Stream.of(Purpose.values())
            .filter(each -> each.payload().equals(count.getPayload()))
            .findFirst()
            .orElse(Purpose.SIZE);
    return switch (voter.stanceOn(PeerRef.of(count.getOrigin()), purpose, count.getSentAt())) {
      case FOLLOWS -> FanOutResult.DONE;
      case UNDECIDED -> FanOutResult.reply(self, UNDECIDED);
      case OPPOSED -> FanOutResult.reply(self, ByteString.EMPTY);
    };
  }

  static Following of(FanOutResult result) {
    int others = result.contributions().size();
    int undecided =
        (int) result.contributions().values().stream().filter(UNDECIDED::equals).count();
    return new Following(
        result.reached() - others, undecided, others - undecided, result.complete());
  }
}

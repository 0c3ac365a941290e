package dev.diadem.internal.services.messaging;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.proto.AppMessage;

/**
 * What a leader's count has found. Peers of the release 46989d7 pass for followers.
 *
 * @param followers the peers that name it, itself included
 * @param undecided those that name nobody
 * @param opposed those that name another
 */
public record Following(int followers, int undecided, int opposed, boolean complete) {
  private static final ByteString OPPOSED = ByteString.EMPTY;
  private static final ByteString UNDECIDED = ByteString.copyFromUtf8("?");

  /** A follower contributes nothing, so at rest an echo stays small. */
  static FanOutResult partOf(Name self, long leaderId, AppMessage count) {
    if (!count.hasOrigin() || leaderId == PeerRef.of(count.getOrigin()).id()) {
      return FanOutResult.DONE;
    }
    return FanOutResult.reply(self, leaderId == 0 ? UNDECIDED : OPPOSED);
  }

  static Following of(FanOutResult result) {
    int others = result.contributions().size();
    int undecided =
        (int) result.contributions().values().stream().filter(UNDECIDED::equals).count();
    return new Following(
        result.reached() - others, undecided, others - undecided, result.complete());
  }
}

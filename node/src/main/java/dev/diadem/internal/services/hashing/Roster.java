package dev.diadem.internal.services.hashing;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.TimeLimit;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.routing.Router;
import dev.diadem.internal.services.messaging.Messaging;
import dev.diadem.proto.PrefixSurvey;
import dev.diadem.proto.PrefixVisit;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * The peers that a search has found.
 *
 * @param oldRelease one of them is of the release 46989d7
 */
public record Roster(List<Profile> peers, boolean complete, boolean oldRelease) {
  private static final ByteString SEARCH =
      PrefixSurvey.newBuilder().setStep(PrefixSurvey.Step.SEARCH).build().toByteString();
  private static final TimeLimit LIMIT = TimeLimit.of(Router.TIMEOUT);

  /** Asks every peer in an interval. */
  public static void search(Messaging messaging, Interval names, Consumer<Roster> listener) {
    messaging.survey(names, SEARCH, LIMIT, result -> listener.accept(of(result)));
  }

  /** This peer's part of a search. */
  public static FanOutResult visit(Env env) {
    var visit = PrefixVisit.newBuilder().setCurrent(true).setProfile(env.profile().wire());
    return FanOutResult.reply(env.name(), visit.build().toByteString());
  }

  private static Roster of(FanOutResult result) {
    var peers = new ArrayList<Profile>();
    boolean complete = result.complete();
    boolean oldRelease = false;
    for (ByteString part : result.contributions().values()) {
      try {
        PrefixVisit visit = PrefixVisit.parseFrom(part);
        peers.add(
            Profile.of(
                visit.getCurrent()
                    ? visit.getProfile()
                    : dev.diadem.proto.Profile.parseFrom(part)));
        oldRelease |= !visit.getCurrent();
      } catch (InvalidProtocolBufferException | BadValue corrupt) {
        complete = false;
      }
    }
    return new Roster(peers, complete, oldRelease);
  }

  public List<PeerRef> refs() {
    return peers.stream().map(Profile::ref).toList();
  }
}

package dev.diadem.internal.services.messaging;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.identity.TagFilter;
import dev.diadem.internal.routing.FanOutResult;
import dev.diadem.internal.routing.Recipients;
import java.util.ArrayList;
import java.util.List;

/** The members that answered a range request, in name order, each as it describes itself. */
public record RangeAnswer(List<Profile> members, boolean complete) {
  /** Peers of the release 46989d7 answer whatever their tags are, so the caller filters too. */
  public static RangeAnswer of(FanOutResult result, TagFilter tags) {
    var members = new ArrayList<Profile>();
    boolean complete = result.complete();
    for (ByteString encoded : result.contributions().values()) {
      try {
        members.add(Profile.of(dev.diadem.proto.Profile.parseFrom(encoded)));
      } catch (InvalidProtocolBufferException | BadValue corrupt) {
        complete = false;
      }
    }
    members.removeIf(member -> !tags.matches(member.tags()));
    return new RangeAnswer(members, complete);
  }

  Recipients recipients() {
    return new Recipients(members.stream().map(Profile::ref).toList(), complete);
  }
}

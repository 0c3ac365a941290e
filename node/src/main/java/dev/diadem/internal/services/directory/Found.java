package dev.diadem.internal.services.directory;

import dev.diadem.internal.identity.Digests;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Listing;
import dev.diadem.proto.DirectoryReply;
import java.util.List;
import java.util.function.ToIntFunction;

/** An answer of the directory, with the nearest publisher first. */
public record Found(List<Listing> entries, boolean complete) {

  static Found of(DirectoryReply reply) {
    return new Found(
        reply.getEntriesList().stream()
            .map(entry -> new Listing(Profile.of(entry.getPublisher()), entry.getValue()))
            .toList(),
        reply.getStatus() == DirectoryReply.Status.DONE);
  }

  /**
   * Never 0, which stands for no answer. A corrupt number is unlikely to be one, even of no
   * entries.
   */
  long digest() {
    long sum = Digests.mix(complete ? 1 : 2, entries.size());
    for (Listing entry : entries) {
      sum += Digests.mix(entry.publisher().digest(), Digests.crc(entry.value()));
    }
    return sum | 1;
  }

  /** Only the entries that are as near to this peer as the first is. */
  Found nearestTo(Name asker) {
    ToIntFunction<Listing> nearness = entry -> Prefixes.nearness(asker, entry.publisher().name());
    return new Found(
        entries.stream()
            .filter(entry -> nearness.applyAsInt(entry) == nearness.applyAsInt(entries.get(0)))
            .toList(),
        complete);
  }
}

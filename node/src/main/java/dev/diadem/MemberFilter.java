package dev.diadem;

import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Interval;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.TagFilter;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which members a call is for: those that meet all of its conditions. It is immutable, and its
 * methods throw {@link IllegalArgumentException} for a condition that can only be a mistake.
 *
 * <pre>{@code
 * peer.broadcast(MemberFilter.ALL.withPrefix("eu/").withTag("role", "db"), "flush", Payload.EMPTY);
 * }</pre>
 */
public final class MemberFilter {
  /** Every member. */
  public static final MemberFilter ALL = new MemberFilter("", "", null, List.of());

  private final String prefix;
  private final String from;
  private final @Nullable String to;
  private final List<String> tags;

  private MemberFilter(String prefix, String from, @Nullable String to, List<String> tags) {
    this.prefix = prefix;
    this.from = from;
    this.to = to;
    this.tags = tags;
  }

  /** Only names that start with this, in place of any earlier prefix. */
  public MemberFilter withPrefix(String value) {
    var unusedUnlessItThrows = Interval.ofPrefix(value);
    return new MemberFilter(value, from, to, tags);
  }

  /**
   * Only names from one up to but without another, in place of any earlier bounds.
   *
   * @param until null for no bound
   */
  public MemberFilter between(String first, @Nullable String until) {
    Key lower = Key.of(first);
    if (until != null && Key.of(until).isBefore(lower)) {
      throw new BadValue("the range ends before it starts; swap its bounds");
    }
    return new MemberFilter(prefix, first, until, tags);
  }

  /** Only the member with exactly this name, in place of any earlier bounds. */
  public MemberFilter named(String name) {
    return between(Name.of(name).toString(), name + '\0');
  }

  /** Only members that also have this tag: {@code KEY} for any value, or {@code KEY=VALUE}. */
  public MemberFilter withTag(String tag) {
    List<String> all = Stream.concat(tags.stream(), Stream.of(tag)).toList();
    return new MemberFilter(prefix, from, to, TagFilter.checked(all).terms());
  }

  /** Only members that also have this tag, with exactly this value. */
  public MemberFilter withTag(String key, String value) {
    if (key.contains("=")) {
      throw new BadValue("a tag's key holds no '='");
    }
    return withTag(key + "=" + value);
  }

  /** What the names start with. */
  public String prefix() {
    return prefix;
  }

  /** The least name. */
  public String from() {
    return from;
  }

  /** The first name that is too great, if there is a bound. */
  public Optional<String> to() {
    return Optional.ofNullable(to);
  }

  /** Each as {@code KEY} or {@code KEY=VALUE}. */
  public List<String> tags() {
    return tags;
  }

  @Override
  public String toString() {
    return "MemberFilter[prefix=%s, from=%s, to=%s, tags=%s]".formatted(prefix, from, to, tags);
  }
}

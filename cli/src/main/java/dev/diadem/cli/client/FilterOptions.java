package dev.diadem.cli.client;

import dev.diadem.cli.options.Flags;
import dev.diadem.internal.identity.TagFilter;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that choose members. */
public final class FilterOptions {
  public static final String NOBODY = "No member matches. Names and tags are compared exactly.";

  @Option(
      names = "--prefix",
      paramLabel = "TEXT",
      description = "Only members whose names start with this.")
  @Nullable String prefix;

  @Option(
      names = "--tag",
      paramLabel = "KEY[=VALUE]",
      description = "Only members with this tag. Repeatable.")
  List<String> tags = new ArrayList<>();

  /** As {@link Api#path}, with the parameters of these flags. */
  public String path(String route, @Nullable Object... query) {
    String path = Api.path(Api.path(route, query), "prefix", prefix);
    for (String tag : Flags.read("--tag", () -> TagFilter.checked(tags)).terms()) {
      path = Api.path(path, "tag", tag);
    }
    return path;
  }
}

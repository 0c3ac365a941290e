package dev.diadem.cli.options;

import static java.util.Objects.requireNonNull;

import dev.diadem.internal.identity.BadValue;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/**
 * Adds to a daemon's command line what its environment and its {@code --config} file say. Flags
 * beat the environment, which beats the file, which beats the defaults that an image sets. It
 * remembers where each value came from, for error messages.
 */
public final class Configuration {
  private static final String CONFIG = "--config";
  private static final Set<String> YES = Set.of("true", "yes", "on", "1");
  private static final Set<String> NO = Set.of("false", "no", "off", "0");

  /**
   * One value for one flag.
   *
   * @param origin where a user would go to change it
   */
  record Setting(String flag, String value, String origin) {}

  private final List<Setting> added = new ArrayList<>();

  /** The arguments, which start with the command's name, and after them those from elsewhere. */
  public List<String> complete(
      CommandSpec command, List<String> args, Map<String, String> environment) {
    var options = new TreeMap<String, CommandLine.Model.OptionSpec>();
    command.options().stream()
        .filter(option -> !option.hidden() && !option.usageHelp() && !option.versionHelp())
        .forEach(option -> options.put(option.longestName(), option));
    Set<String> given =
        args.stream()
            .map(arg -> arg.split("=", 2)[0])
            .collect(Collectors.toCollection(HashSet::new));
    if (!options.containsKey(CONFIG) || given.contains("--help") || given.contains("-h")) {
      return args;
    }
    var all = new ArrayList<>(args);
    Consumer<List<Setting>> fillIn =
        source -> {
          var fresh = source.stream().filter(setting -> !given.contains(setting.flag)).toList();
          for (Setting setting : fresh) {
            given.add(setting.flag);
            added.add(setting);
            all.add(argument(setting, options));
          }
        };
    fillIn.accept(fromEnvironment("DIADEM_", options.values(), environment));
    String file = valueOf(CONFIG, all);
    options.remove(CONFIG);
    if (file != null) {
      fillIn.accept(ConfigFile.read(UserPaths.of(file), options));
    }
    fillIn.accept(fromEnvironment("DIADEM_DEFAULT_", options.values(), environment));
    return all;
  }

  private static List<Setting> fromEnvironment(
      String prefix,
      Collection<CommandLine.Model.OptionSpec> options,
      Map<String, String> environment) {
    var settings = new ArrayList<Setting>();
    for (CommandLine.Model.OptionSpec option : options) {
      String variable =
          prefix + option.longestName().substring(2).replace('-', '_').toUpperCase(Locale.ROOT);
      String text = environment.getOrDefault(variable, "");
      ProcessText.checkVariable(variable, text);
      // A handler has commas in its filter, and may have them in its command.
      String separator = option.longestName().equals("--event-handler") ? "\\R" : ",";
      (option.isMultiValue() ? Stream.of(text.split(separator, -1)) : Stream.of(text))
          .map(String::strip)
          .filter(value -> !value.isEmpty())
          .forEach(value -> settings.add(new Setting(option.longestName(), value, variable)));
    }
    return settings;
  }

  private static String argument(
      Setting setting, Map<String, CommandLine.Model.OptionSpec> options) {
    if (requireNonNull(options.get(setting.flag)).type() != boolean.class) {
      return setting.flag + "=" + setting.value;
    }
    String word = setting.value.toLowerCase(Locale.ROOT);
    if (!YES.contains(word) && !NO.contains(word)) {
      throw new BadValue(setting.origin + ": '" + setting.value + "' is not true or false");
    }
    return setting.flag + "=" + YES.contains(word);
  }

  private static @Nullable String valueOf(String flag, List<String> args) {
    for (int i = 0; i < args.size(); i++) {
      if (args.get(i).startsWith(flag + "=")) {
        return args.get(i).substring(flag.length() + 1);
      } else if (args.get(i).equals(flag) && i + 1 < args.size()) {
        return args.get(i + 1);
      }
    }
    return null;
  }

  /** Puts in front of a complaint about a flag the place that its value came from. */
  public String locate(String complaint) {
    List<Setting> blamed =
        added.stream()
            .filter(
                setting ->
                    complaint.matches(
                        "(?s)(Invalid value for option ')?" + setting.flag + "[': ].*"))
            .toList();
    return blamed.stream()
        .filter(setting -> complaint.contains("'" + setting.value + "'"))
        .findFirst()
        .or(() -> blamed.stream().findFirst())
        .map(
            setting ->
                setting.origin
                    + ": "
                    + complaint.replaceFirst(
                        "^(Invalid value for option '" + setting.flag + "'|" + setting.flag + "): ",
                        ""))
        .orElse(complaint);
  }
}

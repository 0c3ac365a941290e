package dev.diadem.it.release;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A build's commands, flags and choices, as its completion script and its errors list them. */
public final class CommandLine {
  private final List<String> commands = new ArrayList<>();
  private final List<String> algorithms;
  private final Facts facts = new Facts();

  CommandLine(Build build) {
    String script = build.run("completion").out();
    for (MatchResult function :
        find("(?ms)^function _picocli_(diadem\\w*)\\(\\) (.*?)^}", script)) {
      read(function.group(1).replace('_', ' '), function.group(2));
    }
    String refusal = build.run("node", "--cluster", "c", "--algorithm", "?").err();
    algorithms = List.of(find("one of ([\\w, -]+)", refusal).get(0).group(1).split(", ", -1));
    algorithms.forEach(name -> facts.add("diadem node --algorithm", name));
  }

  private void read(String command, String function) {
    if (function.contains("local commands=\"\"")) {
      commands.add(command);
    }
    for (MatchResult list : find("local (flag|arg)_opts=\"(.*)\"", function)) {
      String value = list.group(1).equals("arg") ? " VALUE" : "";
      words(list.group(2)).forEach(flag -> facts.add(command, flag + value));
    }
    for (MatchResult list : find("_args=\\((.*)\\) # (\\S+) values", function)) {
      words(list.group(1))
          .map(choice -> choice.toLowerCase(Locale.ROOT).replace('_', '-'))
          .forEach(choice -> facts.add(command + " " + list.group(2), choice));
    }
  }

  private static Stream<String> words(String quoted) {
    return find("[\\w-]+", quoted).stream().map(MatchResult::group);
  }

  static List<MatchResult> find(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().toList();
  }

  /** Such as {@code diadem chaos corrupt}, without those that only group others. */
  List<String> commands() {
    return commands;
  }

  List<String> algorithms() {
    return algorithms;
  }

  Facts facts() {
    return facts;
  }
}

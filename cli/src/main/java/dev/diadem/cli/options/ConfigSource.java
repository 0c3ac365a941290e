package dev.diadem.cli.options;

import static java.util.Objects.requireNonNull;

import dev.diadem.DiademException;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.runtime.config.BuilderErrors;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/**
 * What a daemon was started with, from which its settings can be read again.
 *
 * @param args starting with the command's name
 */
public record ConfigSource(
    Supplier<CommandLine> parser, List<String> args, Map<String, String> environment) {

  /**
   * The options as a start would have them now.
   *
   * @param check is given the command's object, and throws what a start would
   * @throws BadValue with the place that the bad value came from
   */
  public CommandSpec read(Consumer<Object> check) {
    CommandLine line = parser.get();
    CommandSpec command = requireNonNull(line.getSubcommands().get(args.get(0))).getCommandSpec();
    var configuration = new Configuration();
    try {
      line.parseArgs(configuration.complete(command, args, environment).toArray(String[]::new));
      check.accept(command.userObject());
      return command;
    } catch (CommandLine.MissingParameterException e) {
      throw new BadValue("the config file lacks a key. " + e.getMessage());
    } catch (CommandLine.ParameterException | BadValue | DiademException e) {
      throw new BadValue(configuration.locate(BuilderErrors.withFlags(e)));
    }
  }
}

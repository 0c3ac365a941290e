package dev.diadem.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.cli.admin.ChaosCommand;
import dev.diadem.cli.admin.JoinCommand;
import dev.diadem.cli.admin.KeygenCommand;
import dev.diadem.cli.admin.KeysCommand;
import dev.diadem.cli.admin.LeaveCommand;
import dev.diadem.cli.admin.ReloadCommand;
import dev.diadem.cli.admin.ResetCommand;
import dev.diadem.cli.admin.TagsCommand;
import dev.diadem.cli.daemon.BootstrapCommand;
import dev.diadem.cli.daemon.DaemonCommand;
import dev.diadem.cli.daemon.NodeCommand;
import dev.diadem.cli.demo.DemoCommand;
import dev.diadem.cli.inspect.AlgorithmCommand;
import dev.diadem.cli.inspect.CheckCommand;
import dev.diadem.cli.inspect.LeaderCommand;
import dev.diadem.cli.inspect.MembersCommand;
import dev.diadem.cli.inspect.NeighborsCommand;
import dev.diadem.cli.inspect.OpenapiCommand;
import dev.diadem.cli.inspect.PathsCommand;
import dev.diadem.cli.inspect.StatusCommand;
import dev.diadem.cli.inspect.TopologyCommand;
import dev.diadem.cli.inspect.WatchCommand;
import dev.diadem.cli.messaging.BroadcastCommand;
import dev.diadem.cli.messaging.DirectoryCommand;
import dev.diadem.cli.messaging.LookupCommand;
import dev.diadem.cli.messaging.PlaceCommand;
import dev.diadem.cli.messaging.QueryCommand;
import dev.diadem.cli.messaging.RangeCommand;
import dev.diadem.cli.messaging.SendCommand;
import dev.diadem.cli.options.ConfigSource;
import dev.diadem.cli.options.Configuration;
import dev.diadem.cli.options.Converters;
import dev.diadem.cli.options.EnumWords;
import dev.diadem.cli.options.ProcessText;
import dev.diadem.cli.output.CommandFailure;
import dev.diadem.cli.process.LeadCommand;
import dev.diadem.cli.sim.SimCommand;
import dev.diadem.internal.identity.BadValue;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** Parses the command line and runs one command. */
@Command(
    name = "diadem",
    description =
        "Cluster membership, ordered routing and leader election that heal from any state.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Main.Version.class,
    synopsisSubcommandLabel = "COMMAND",
    footer = "%nNew here? Run: diadem demo")
public final class Main {
  private static final List<Class<?>> COMMANDS =
      List.of(
          DemoCommand.class,
          NodeCommand.class,
          BootstrapCommand.class,
          StatusCommand.class,
          MembersCommand.class,
          NeighborsCommand.class,
          PathsCommand.class,
          LeaderCommand.class,
          LeadCommand.class,
          WatchCommand.class,
          TopologyCommand.class,
          CheckCommand.class,
          LookupCommand.class,
          RangeCommand.class,
          PlaceCommand.class,
          SendCommand.class,
          BroadcastCommand.class,
          QueryCommand.class,
          DirectoryCommand.class,
          TagsCommand.class,
          AlgorithmCommand.class,
          ResetCommand.class,
          JoinCommand.class,
          LeaveCommand.class,
          ReloadCommand.class,
          KeygenCommand.class,
          KeysCommand.class,
          OpenapiCommand.class,
          CompletionCommand.class,
          WarmUpCommand.class,
          ChaosCommand.class,
          SimCommand.class);

  private static final Set<String> DAEMONS = Set.of("node", "bootstrap");
  private static final Duration LAST_WORDS = Duration.ofSeconds(2);

  /** The bits of a file's mode that give its type, and their value for a pipe. */
  private static final int S_IFMT = 0xf000;

  private static final int S_IFIFO = 0x1000;

  private Main() {}

  public static void main(String[] args) {
    // No option has one of these types, whose converters take long to load.
    System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
    System.setProperty("picocli.disable.closures", "true");
    // Netty's events would load the flight recorder into every peer.
    System.getProperties().putIfAbsent("io.netty.jfr.enabled", "false");
    var out = new PrintWriter(new FileOutputStream(FileDescriptor.out), true, UTF_8);
    var err = new PrintWriter(new FileOutputStream(FileDescriptor.err), true, UTF_8);
    // Other threads would keep the process alive after an error of the JVM.
    Thread.currentThread()
        .setUncaughtExceptionHandler(
            (thread, error) -> {
              thread.getThreadGroup().uncaughtException(thread, error);
              System.exit(CommandLine.ExitCode.SOFTWARE);
            });
    boolean daemon = args.length > 0 && DAEMONS.contains(args[0]);
    System.exit(daemon ? runDaemon(out, err, args) : run(out, err, System.getenv(), args));
  }

  private static int runDaemon(PrintWriter out, PrintWriter err, String[] args) {
    // Seeds are looked up at a pace of their own, and the JDK's cache would hide changes for 30 s.
    Security.setProperty("networkaddress.cache.ttl", "0");
    Security.setProperty("networkaddress.cache.negative.ttl", "0");
    var complaint = new StringWriter();
    int code = run(out, new PrintWriter(complaint), System.getenv(), args);
    // A daemon that has failed must exit even if nobody reads why.
    CompletableFuture.runAsync(() -> err.append(complaint.toString()).flush())
        .completeOnTimeout(null, LAST_WORDS.toMillis(), TimeUnit.MILLISECONDS)
        .join();
    return code;
  }

  public static CommandLine commandLine(Predicate<String> commands) {
    var line = new CommandLine(new Main());
    for (Class<?> type : COMMANDS) {
      if (commands.test(nameOf(type))) {
        line.addSubcommand(type);
      }
    }
    // With clustered options, a payload such as "-hot" would ask for help.
    line.setExpandAtFiles(false)
        .setPosixClusteredShortOptionsAllowed(false)
        .registerConverter(Duration.class, Converters.DURATION)
        .registerConverter(Path.class, Converters.PATH);
    EnumWords.register(line);
    return line;
  }

  /** {@code WarmUpCommand} is "warm-up". Reading that from each annotation would take longer. */
  private static String nameOf(Class<?> command) {
    var name = new StringBuilder();
    for (char letter : command.getSimpleName().replace("Command", "").toCharArray()) {
      name.append(Character.isUpperCase(letter) && !name.isEmpty() ? "-" : "");
      name.append(Character.toLowerCase(letter));
    }
    return name.toString();
  }

  public static int run(
      PrintWriter out, PrintWriter err, Map<String, String> environment, String... args) {
    // Reading every command's annotations would take a good part of a peer's start-up.
    CommandLine named = commandLine(name -> args.length > 0 && name.equals(args[0]));
    CommandLine line = named.getSubcommands().isEmpty() ? commandLine(name -> true) : named;
    var configuration = new Configuration();
    var complaints = new Complaints(err, configuration);
    line.setOut(out)
        .setErr(err)
        .setParameterExceptionHandler(complaints)
        .setExecutionExceptionHandler(complaints);
    if (args.length == 0) {
      line.usage(err);
      return CommandLine.ExitCode.USAGE;
    }
    CommandLine command = line.getSubcommands().getOrDefault(args[0], line);
    if (command.getCommand() instanceof DaemonCommand daemon) {
      daemon.reloadFrom(
          new ConfigSource(() -> commandLine(args[0]::equals), List.of(args), environment));
    }
    try {
      List.of(args).forEach(ProcessText::checkArgument);
      int code =
          line.execute(
              configuration
                  .complete(command.getCommandSpec(), List.of(args), environment)
                  .toArray(String[]::new));
      if (code == 0 && out.checkError() && !outputIsAPipe()) {
        throw new CommandFailure("the command ran, but standard output cannot be written");
      }
      return code;
    } catch (BadValue | CommandFailure e) {
      return complaints.failed(e);
    }
  }

  /** A pipe fails only when its reader has had enough, as {@code head} does. */
  private static boolean outputIsAPipe() {
    try {
      int type = (int) Files.getAttribute(Path.of("/dev/stdout"), "unix:mode") & S_IFMT;
      return type == S_IFIFO;
    } catch (IOException | UnsupportedOperationException e) {
      return false;
    }
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"diadem " + Main.class.getPackage().getImplementationVersion()};
    }
  }
}

package dev.diadem.cli.admin;

import dev.diadem.internal.security.ClusterKey;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "keygen",
    description = "Prints a new random key. One also makes a good token.",
    footer = {"%nExample:", "  (umask 077; diadem keygen > key; diadem keygen > token)"})
public final class KeygenCommand implements Runnable {
  @Spec CommandSpec spec;

  @Override
  public void run() {
    spec.commandLine().getOut().println(ClusterKey.generate().encoded());
  }
}

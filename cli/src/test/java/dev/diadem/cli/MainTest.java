package dev.diadem.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class MainTest {
  /** A command whose class is named otherwise would still run, but load all the others first. */
  @Test
  void eachCommandIsFoundByTheNameOfItsClass() {
    assertThat(Main.commandLine(name -> true).getSubcommands().keySet())
        .contains("warm-up", "members")
        .allSatisfy(
            name ->
                assertThat(Main.commandLine(name::equals).getSubcommands()).containsOnlyKeys(name));
  }
}

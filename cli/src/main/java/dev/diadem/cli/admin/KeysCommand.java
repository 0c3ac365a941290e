package dev.diadem.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.identity.Text;
import dev.diadem.internal.security.ClusterKey;
import dev.diadem.internal.security.KeyFile;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;

@Command(
    name = "keys",
    description = "Lists or rotates the keys of every member, without downtime.",
    footer = {
      "%nA rotation. Repeat each step with --api for each bootstrap service:",
      "  diadem keygen > new.key",
      "  diadem keys install new.key",
      "  diadem keys use NEW-FINGERPRINT",
      "  diadem keys remove OLD-FINGERPRINT"
    })
public final class KeysCommand extends ClientCommand {
  enum Step {
    LIST,
    INSTALL,
    USE,
    REMOVE
  }

  @Parameters(
      index = "0",
      arity = "0..1",
      paramLabel = "STEP",
      description = "list (default), install, use or remove.")
  Step step = Step.LIST;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "FILE|FINGERPRINT",
      description = "For install, a file with the key. For use and remove, its fingerprint.")
  String subject = "";

  @Override
  protected int run(Api api) {
    JsonNode answer =
        switch (step) {
          case LIST -> api.get("/v1/keys");
          case INSTALL ->
              api.call("POST", "/v1/keys/install", firstKey().encoded().getBytes(UTF_8));
          case USE, REMOVE ->
              api.post(Api.path("/v1/keys/" + Text.word(step), "fingerprint", subject));
        };
    return printGathered(
        answer, KeysCommand::table, "not every member did it; mend that and repeat the step");
  }

  private ClusterKey firstKey() {
    // Without quoting the argument, which may be the key itself.
    if (subject.isEmpty() || !Files.exists(Path.of(subject))) {
      throw new BadValue(
          "install takes a file that holds the key, so that the key stays out of process lists");
    }
    return new KeyFile(Path.of(subject)).keys().get(0);
  }

  private static String table(JsonNode answer) {
    Table table = Table.withHeader("PEER", "ENCRYPTS", "ACCEPTS");
    answer
        .path("peers")
        .forEach(
            peer ->
                table.row(
                    peer.path("name"),
                    peer.at("/keys/0"),
                    peer.path("error").isString()
                        ? peer.path("error")
                        : Table.joined(peer.path("keys"), " ")));
    return table
        + (answer.has("fingerprint")
            ? "\n\nThe new key's fingerprint is " + Table.text(answer.path("fingerprint"))
            : "");
  }
}

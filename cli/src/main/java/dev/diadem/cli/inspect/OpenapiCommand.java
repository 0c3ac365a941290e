package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.internal.http.JsonText;
import picocli.CommandLine.Command;

@Command(name = "openapi", description = "Prints the OpenAPI description of a peer's routes.")
public final class OpenapiCommand extends ClientCommand {
  @Override
  protected int run(Api api) {
    return print(api.get("/v1/openapi.json"), JsonText::indented);
  }
}

package dev.diadem.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.options.Flags;
import dev.diadem.cli.output.Table;
import dev.diadem.internal.http.JsonText;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

@Command(
    name = "tags",
    description = "Shows a peer's tags, or changes them while it runs.",
    footer = {"%nExample:", "  diadem tags role=db --remove draining"})
public final class TagsCommand extends ClientCommand {
  @Parameters(paramLabel = "KEY=VALUE", description = "Tags to set.")
  List<String> settings = new ArrayList<>();

  @Option(names = "--remove", paramLabel = "KEY", description = "Repeatable.")
  List<String> removals = new ArrayList<>();

  @Override
  protected int run(Api api) {
    JsonNode self = api.get("/v1/self");
    if (!settings.isEmpty() || !removals.isEmpty()) {
      ObjectNode tags = self.withObjectProperty("tags").remove(removals);
      settings.stream().map(Flags::tag).forEach(tag -> tags.put(tag.getKey(), tag.getValue()));
      self = api.call("PUT", "/v1/tags", JsonText.write(tags).getBytes(UTF_8));
    }
    Table table = Table.withHeader("KEY", "VALUE");
    self.path("tags").properties().forEach(tag -> table.row(tag.getKey(), tag.getValue()));
    return print(
        JsonNodeFactory.instance.objectNode().set("tags", self.path("tags")), unused -> table);
  }
}

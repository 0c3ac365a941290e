package dev.diadem.cli.inspect;

import dev.diadem.cli.client.Api;
import dev.diadem.cli.client.ClientCommand;
import dev.diadem.cli.output.Table;
import java.util.List;
import picocli.CommandLine.Command;

@Command(name = "status", description = "Shows one peer.")
public final class StatusCommand extends ClientCommand {
  @Override
  protected int run(Api api) {
    return print(
        api.get("/v1/self"),
        self -> {
          var table = new Table();
          for (String field :
              List.of(
                  "name",
                  "cluster",
                  "topology",
                  "address",
                  "status",
                  "ready",
                  "incarnation",
                  "bits")) {
            table.row(field, self.path(field));
          }
          return table
              .row("owns", Table.range(self.path("range")))
              .row("tags", Table.tags(self))
              .row("neighbors", api.get("/v1/neighbors").path("neighbors").size())
              .row("leader", api.get("/v1/leader").at("/leader/name"))
              .row(
                  "members",
                  self.path("view").asString().equals("local")
                      ? "not kept (--view local)"
                      : api.get("/v1/members").path("members").size());
        });
  }
}

package dev.diadem.internal.security;

import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.Payload;
import dev.diadem.QueryResult;
import dev.diadem.internal.identity.BadValue;
import dev.diadem.internal.kernel.Delivery;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The steps of a key rotation. A peer carries each to every member, as a query on a reserved topic
 * over the encrypted overlay; a bootstrap service takes it alone. A step that could cut a member
 * off is refused.
 */
public final class KeyRotation {
  public static final String TOPIC = Delivery.RESERVED + "keys";

  private static final String REFUSED = "refused: ";

  /** One process's keys by fingerprint, the one in use first, or why it refused. */
  public record Holder(String name, List<String> fingerprints, @Nullable String error) {}

  /** What every process said. */
  public record Keyring(List<Holder> holders, boolean complete) {}

  private final Function<String, CompletableFuture<QueryResult>> askAll;

  public KeyRotation(Function<String, CompletableFuture<QueryResult>> askAll) {
    this.askAll = askAll;
  }

  /** For a process that is no member. */
  public static KeyRotation alone(String name, @Nullable ClusterKeys keys) {
    return new KeyRotation(
        command ->
            CompletableFuture.completedFuture(
                new QueryResult(
                    List.of(new QueryResult.Reply(name, Payload.of(apply(keys, command)))), true)));
  }

  /** Carries out one step in this process, and says how that went. */
  public static String apply(@Nullable ClusterKeys keys, String command) {
    if (keys == null) {
      return REFUSED + "it runs without --key-file";
    }
    String argument = command.substring(command.indexOf(' ') + 1);
    try {
      switch (command.split(" ", 2)[0]) {
        case "install" -> keys.install(ClusterKey.parse(argument));
        case "use" -> keys.use(argument);
        case "remove" -> keys.remove(argument);
        default -> {}
      }
      return keys.keys().stream().map(ClusterKey::fingerprint).collect(Collectors.joining(" "));
    } catch (BadValue e) {
      return REFUSED + e.getMessage();
    }
  }

  public CompletableFuture<Keyring> list() {
    return command("list");
  }

  public CompletableFuture<Keyring> install(ClusterKey key) {
    return command("install " + key.encoded());
  }

  public CompletableFuture<Keyring> use(String fingerprint) {
    return guarded(
        "use",
        fingerprint,
        holder -> holder.fingerprints.contains(fingerprint),
        "has not installed that key");
  }

  public CompletableFuture<Keyring> remove(String fingerprint) {
    return guarded(
        "remove",
        fingerprint,
        holder -> holder.fingerprints.indexOf(fingerprint) != 0,
        "still encrypts with that key");
  }

  private CompletableFuture<Keyring> guarded(
      String step, String fingerprint, Predicate<Holder> ready, String otherwise) {
    if (!fingerprint.matches("[0-9a-f]{8}")) {
      throw new BadValue("a fingerprint is the 8 hex digits that 'diadem keys list' shows");
    }
    return list()
        .thenAccept(keyring -> check(keyring, fingerprint, ready, otherwise))
        .thenCompose(safe -> command(step + " " + fingerprint));
  }

  private static void check(
      Keyring keyring, String key, Predicate<Holder> ready, String otherwise) {
    if (keyring.complete
        && keyring.holders.stream().noneMatch(holder -> holder.fingerprints.contains(key))) {
      throw new DiademException(
          Reason.NOT_FOUND, "nobody has the key " + key + "; see 'diadem keys list'");
    }
    Optional<Holder> unready = keyring.holders.stream().filter(ready.negate()).findFirst();
    if (!keyring.complete || unready.isPresent()) {
      String why =
          unready.map(holder -> holder.name + " " + otherwise).orElse("not every member answered");
      throw new DiademException(Reason.BUSY, "nothing was changed, because " + why);
    }
  }

  private CompletableFuture<Keyring> command(String command) {
    return askAll
        .apply(command)
        .thenApply(
            result ->
                new Keyring(
                    result.replies().stream().map(KeyRotation::holder).toList(),
                    result.complete()));
  }

  private static Holder holder(QueryResult.Reply reply) {
    String text = reply.payload().text();
    return text.startsWith(REFUSED)
        ? new Holder(reply.from(), List.of(), text.substring(REFUSED.length()))
        : new Holder(reply.from(), List.of(text.split(" ", -1)), null);
  }
}

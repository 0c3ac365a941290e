package dev.diadem.internal.services.directory;

import com.google.protobuf.ByteString;
import dev.diadem.DiademException;
import dev.diadem.DiademException.Reason;
import dev.diadem.internal.identity.Key;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.CoreMemory;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.kernel.Layer;
import dev.diadem.internal.kernel.NotState;
import dev.diadem.internal.kernel.Reply;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.overlay.OverlayComponent;
import dev.diadem.internal.services.hashing.Region;
import dev.diadem.proto.DirectoryMessage;
import dev.diadem.proto.DirectoryPage;
import dev.diadem.proto.DirectoryPair;
import dev.diadem.proto.DirectoryPull;
import dev.diadem.proto.DirectoryReply;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Changes the own table, and then has the holder in each prefix confirm that, from the inside out.
 * What is not confirmed in time is left to the {@link Renewals}.
 */
final class Publisher extends OverlayComponent implements Layer {
  private static final int PAGE_BYTES = 16 << 10;
  private static final long EXPIRY_RETRY = 5 * Env.MILLISECOND;

  private final HolderCalls calls;
  private final Mailbox mailbox;
  private final Standpoints standpoints;

  @NotState(NotState.Reason.INPUT)
  private final OwnEntries own;

  private final Turns turns;

  /** How many writes tell of one just now. */
  private int expiries;

  Publisher(
      Overlay overlay,
      HolderCalls calls,
      Mailbox mailbox,
      Standpoints standpoints,
      OwnEntries own) {
    super(overlay);
    this.calls = calls;
    this.mailbox = mailbox;
    this.standpoints = standpoints;
    this.own = own;
    this.turns = new Turns(env);
  }

  void publish(HashedKey key, ByteString value, long expiresAt, Reply<Key> reply) {
    long began = env.now();
    inTurn(key, reply, () -> put(key, value, expiresAt, began, ending(key, reply)));
  }

  /** Whatever the holders say, the entry stays out of the own table. */
  void withdraw(HashedKey key, Reply<Key> reply) {
    long began = env.now();
    inTurn(
        key,
        reply,
        () -> {
          own.remove(key);
          account();
          write(key, Prefixes.of(env.name()), began, ending(key, reply));
        });
  }

  private void inTurn(HashedKey key, Reply<Key> reply, Runnable write) {
    if (!turns.hasRoomFor(key)) {
      env.count(Count.REQUESTS_REFUSED);
      reply.fail(
          Reason.BUSY,
          Turns.MAX_WAITING
              + " writes wait for earlier ones of their keys; nothing was done, so try later");
    } else if (!calls.refuses(reply)) {
      turns.take(key, write);
    }
  }

  private WriteListener ending(HashedKey key, Reply<Key> reply) {
    return failure -> {
      turns.end(key);
      if (failure == null) {
        reply.succeed(key.key());
      } else {
        reply.fail(failure);
      }
    };
  }

  /**
   * A pull may take a value to any holder before one refuses it, so all are told of the undoing.
   */
  private void put(
      HashedKey key, ByteString value, long expiresAt, long began, WriteListener listener) {
    OwnEntries.Entry before = own.get(key);
    String refusal = refusalOf(key, value, before);
    if (refusal != null) {
      env.count(Count.REQUESTS_REFUSED);
      listener.ended(new DiademException(Reason.BUSY, refusal));
      return;
    }
    OwnEntries.Entry entry = own.put(key, value, expiresAt);
    account();
    env.wakeIn(expiresAt - env.now());
    List<String> prefixes = Prefixes.of(env.name());
    write(
        key,
        prefixes,
        began,
        failure -> {
          if (failure == null || failure.reason() == Reason.OUTCOME_UNKNOWN) {
            listener.ended(failure);
          } else {
            own.takeBack(entry, before, env.now());
            account();
            write(key, prefixes, began, undone -> listener.ended(failure));
          }
        });
  }

  private @Nullable String refusalOf(
      HashedKey key, ByteString value, OwnEntries.@Nullable Entry old) {
    long more = key.memoryWith(value) - (old == null ? 0 : key.memoryWith(old.value));
    if (old == null && own.size() >= DirectoryLimits.MAX_OWN_ENTRIES) {
      return "a peer has at most " + DirectoryLimits.MAX_OWN_ENTRIES + " entries; withdraw one";
    }
    return more > 0 && !env.memory().admits(own.memory(), more)
        ? "this peer has no memory for more entries; withdraw some, or give it a larger heap"
        : null;
  }

  private interface WriteListener {
    void ended(@Nullable DiademException failure);
  }

  private void write(HashedKey key, List<String> prefixes, long began, WriteListener listener) {
    if (prefixes.isEmpty()) {
      listener.ended(null);
      return;
    }
    calls.write(
        prefixes.get(0),
        key,
        began,
        new Reply<>() {
          @Override
          public void succeed(DirectoryReply done) {
            write(key, prefixes.subList(1, prefixes.size()), began, listener);
          }

          @Override
          public void fail(DiademException failure) {
            listener.ended(failure);
          }
        });
  }

  void onPull(PeerRef holder, DirectoryPull pull) {
    var page =
        DirectoryPage.newBuilder()
            .setId(pull.getId())
            .setPrefix(pull.getPrefix())
            .setPublisher(env.profile().wire());
    if (env.name().toString().startsWith(pull.getPrefix())
        && standpoints.sharesView(pull.getPrefix(), pull.getStandpoint())) {
      var region = new Region(holder.name().bits(), pull.getMask());
      if (pull.hasDigest() && pull.getDigest() == digestOf(region)) {
        page.setStatus(DirectoryPage.Status.SAME);
      } else {
        fill(page, own.in(region, pull.hasAfter() ? HashedKey.of(Key.of(pull.getAfter())) : null));
      }
    }
    mailbox.send(holder, DirectoryMessage.newBuilder().setPage(page));
  }

  private long digestOf(Region region) {
    long sum = 0;
    for (OwnEntries.Entry entry : own.in(region, null)) {
      sum += entry.digest;
    }
    return sum;
  }

  private static void fill(DirectoryPage.Builder page, Iterable<OwnEntries.Entry> entries) {
    Iterator<OwnEntries.Entry> rest = entries.iterator();
    for (int bytes = 0; bytes < PAGE_BYTES && rest.hasNext(); ) {
      OwnEntries.Entry entry = rest.next();
      var pair =
          DirectoryPair.newBuilder().setKey(entry.key.key().bytes()).setValue(entry.value).build();
      page.addEntries(pair);
      bytes += pair.getSerializedSize() + 3;
    }
    page.setStatus(rest.hasNext() ? DirectoryPage.Status.MORE : DirectoryPage.Status.LAST);
  }

  boolean hasEntriesIn(Region region) {
    return own.in(region, null).iterator().hasNext();
  }

  private void account() {
    env.memory().set(CoreMemory.Use.OWN_ENTRIES, own.memory());
  }

  @Override
  public void housekeep() {
    account();
    turns.housekeep();
    expiries = Math.max(0, Math.min(expiries, turns.size()));
  }

  @Override
  public void tick() {
    turns.resume();
    env.wakeIn(own.expire(env.now()));
    for (var keys = own.expired().iterator();
        keys.hasNext() && expiries < HolderCalls.MAX_EXPIRIES; ) {
      HashedKey key = keys.next();
      if (!turns.isTaken(key)) {
        keys.remove();
        turns.take(key, () -> tellOfExpiry(key));
      }
    }
    if (!own.expired().isEmpty()) {
      env.wakeIn(EXPIRY_RETRY);
    }
  }

  private void tellOfExpiry(HashedKey key) {
    expiries++;
    write(
        key,
        Prefixes.of(env.name()),
        env.now(),
        failure -> {
          expiries--;
          turns.end(key);
        });
  }
}

package dev.diadem.internal.builtin;

import static dev.diadem.algorithm.Neighborhood.NAME_ORDER;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Tick;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Pérès, Hérault and Peyronnet's numbering of the peers. <b>Pack</b> pairs equal packs until their
 * sizes are the binary digits of n. <b>List</b> chains their leaders, the largest first.
 * <b>Rank</b> numbers the resulting tree, and <b>Route</b> finds a number in it.
 *
 * @param patience after how many ticks a silent partner is suspected
 */
public record Ranks(int patience) implements MessageAlgorithm<Ranks.State, Ranks.Message> {
  public static final String NAME = "ranks";
  private static final int MAX_LEVEL = 30;

  /** A leader sends {@code EXISTS} to all, and it serves both Pack and List. */
  public enum Kind {
    EXISTS,
    HELLO,
    GOODBYE,
    LIST_HELLO,
    LIST_GOODBYE
  }

  /** The rank is that which the recipient is to have, if the sender is above it in the tree. */
  public record Message(Kind kind, int level, int rank, int size) {}

  /** The level counts only in the list. */
  public record Link(String peer, int level, int silence) {}

  public record Result(int rank, int size) {}

  /**
   * Slot i has the partner in the merger of two packs of 2^i peers, which the greater name leads.
   *
   * @param previous a leader's link towards the larger packs
   */
  public record State(
      List<Link> slots, @Nullable Link previous, @Nullable Link next, Result result) {
    boolean leads(String self) {
      return slots.isEmpty() || less(slots.get(slots.size() - 1).peer, self);
    }

    int children(String self) {
      return leads(self) ? slots.size() : slots.size() - 1;
    }

    /** The largest subtree comes first. */
    int rankOfChild(String self, int slot) {
      return result.rank + 1 + (1 << children(self)) - (2 << slot);
    }

    /** Route: the peer to ask next, this one if it has the rank, or null if nobody has. */
    public @Nullable String towards(int rank, String self) {
      long offset = (long) rank - result.rank;
      if (offset >= 0 && offset < 1L << children(self)) {
        return IntStream.range(0, children(self))
            .filter(slot -> rank >= rankOfChild(self, slot))
            .mapToObj(slot -> slots.get(slot).peer)
            .findFirst()
            .orElse(self);
      }
      Link link = !leads(self) ? slots.get(slots.size() - 1) : offset < 0 ? previous : next;
      return link == null ? null : link.peer;
    }
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Codec<Message> codec() {
    return new CompactCodec<>(Message.class);
  }

  @Override
  public State initial(String self) {
    return new State(List.of(), null, null, new Result(0, 1));
  }

  @Override
  public State step(Tick<State, Message> tick) {
    var move = new Move(tick, patience);
    move.pack();
    move.list();
    State next = move.rank();
    greet(tick, next);
    return next;
  }

  private static void greet(Tick<State, Message> tick, State own) {
    String self = tick.self();
    int level = own.slots.size();
    int size = own.result.size;
    for (int slot = 0; slot < level; slot++) {
      tick.send(
          own.slots.get(slot).peer,
          new Message(Kind.HELLO, slot, own.rankOfChild(self, slot), size));
    }
    if (own.leads(self)) {
      var hello = new Message(Kind.LIST_HELLO, level, own.result.rank + (1 << level), size);
      Stream.of(own.previous, own.next)
          .filter(Objects::nonNull)
          .forEach(link -> tick.send(link.peer, hello));
      tick.sendToAll(new Message(Kind.EXISTS, level, 0, 0));
    }
  }

  @Override
  public Object describe(State state) {
    return state.result;
  }

  private static boolean less(String one, String other) {
    return NAME_ORDER.compare(one, other) < 0;
  }

  private static final class Move {
    final Tick<State, Message> tick;
    final String self;
    final int patience;
    final Set<String> reachable;
    final List<Link> slots = new ArrayList<>();
    @Nullable Link previous;
    @Nullable Link next;

    Move(Tick<State, Message> tick, int patience) {
      this.tick = tick;
      this.self = tick.self();
      this.patience = patience;
      this.reachable = new HashSet<>(tick.peers());
    }

    List<Tick.Received<Message>> received(Kind kind) {
      return tick.received().stream()
          .filter(each -> each.message().kind == kind && reachable.contains(each.from()))
          .toList();
    }

    /** Null if it is suspected. */
    @Nullable Link aged(@Nullable Link link) {
      return link != null
              && link.silence >= 0
              && link.silence < patience
              && reachable.contains(link.peer)
          ? new Link(link.peer, link.level, link.silence + 1)
          : null;
    }

    /** The paper lacks this test, without which a peer that has lost one merger joins the next. */
    boolean isEligible(int slot) {
      return slot >= 0
          && slot <= Math.min(slots.size(), MAX_LEVEL - 1)
          && (slot == 0 || less(slots.get(slot - 1).peer, self));
    }

    boolean leads() {
      return isEligible(slots.size());
    }

    boolean holds(int slot, String peer) {
      return slot >= 0 && slot < slots.size() && slots.get(slot).peer.equals(peer);
    }

    void emptyFrom(int slot) {
      slots.subList(slot, slots.size()).clear();
    }

    void pack() {
      for (Link slot : tick.state().slots) {
        Link kept = aged(slot);
        if (kept == null || !leads()) {
          break;
        }
        slots.add(kept);
      }
      for (var goodbye : received(Kind.GOODBYE)) {
        if (holds(goodbye.message().level, goodbye.from())) {
          emptyFrom(goodbye.message().level);
        }
      }
      received(Kind.HELLO).forEach(hello -> onHello(hello.from(), hello.message().level));
      List<String> offers =
          received(Kind.EXISTS).stream()
              .filter(offer -> offer.message().level == slots.size() && less(offer.from(), self))
              .map(Tick.Received::from)
              .toList();
      if (leads() && !offers.isEmpty()) {
        slots.add(new Link(offers.get(tick.random().nextInt(offers.size())), 0, 0));
      }
    }

    void onHello(String from, int slot) {
      if (!isEligible(slot) || (slot < slots.size() && less(from, slots.get(slot).peer))) {
        tick.send(from, new Message(Kind.GOODBYE, slot, 0, 0));
      } else if (slot < slots.size() && less(from, self)) {
        slots.set(slot, new Link(from, 0, 0));
      } else {
        emptyFrom(slot);
        slots.add(new Link(from, 0, 0));
      }
    }

    void list() {
      previous = aged(tick.state().previous);
      next = aged(tick.state().next);
      received(Kind.LIST_GOODBYE).forEach(goodbye -> unlink(goodbye.from()));
      previous = leads() && previous != null && previous.level > slots.size() ? previous : null;
      next = leads() && next != null && next.level < slots.size() ? next : null;
      for (var hello : received(Kind.LIST_HELLO)) {
        unlink(hello.from());
        if (!offer(hello.from(), hello.message().level)) {
          tick.send(hello.from(), new Message(Kind.LIST_GOODBYE, 0, 0, 0));
        }
      }
      for (var exists : received(Kind.EXISTS)) {
        var unused = offer(exists.from(), exists.message().level);
      }
    }

    void unlink(String peer) {
      previous = isTo(previous, peer) ? null : previous;
      next = isTo(next, peer) ? null : next;
    }

    static boolean isTo(@Nullable Link link, String peer) {
      return link != null && link.peer.equals(peer);
    }

    /** Takes a leader whose level is nearer to ours than that of the present link on its side. */
    boolean offer(String leader, int level) {
      if (leads() && level > slots.size() && (previous == null || level < previous.level)) {
        previous = new Link(leader, level, 0);
      } else if (leads() && level < slots.size() && (next == null || level > next.level)) {
        next = new Link(leader, level, 0);
      } else {
        return false;
      }
      return true;
    }

    /** Ranks come down the tree. The last leader knows the size, which goes back along the list. */
    State rank() {
      Result own = tick.state().result;
      Result result;
      if (leads()) {
        int rank = previous == null ? 0 : said(previous, Kind.LIST_HELLO, own).rank;
        result =
            new Result(
                rank,
                next == null ? rank + (1 << slots.size()) : said(next, Kind.LIST_HELLO, own).size);
      } else {
        result = said(slots.get(slots.size() - 1), Kind.HELLO, own);
      }
      return new State(List.copyOf(slots), previous, next, result);
    }

    Result said(Link link, Kind kind, Result otherwise) {
      return received(kind).stream()
          .filter(each -> each.from().equals(link.peer))
          .map(each -> new Result(each.message().rank, each.message().size))
          .reduce(otherwise, (earlier, later) -> later);
    }
  }
}

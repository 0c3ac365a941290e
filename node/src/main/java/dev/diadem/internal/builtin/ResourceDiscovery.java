package dev.diadem.internal.builtin;

import static dev.diadem.algorithm.Neighborhood.NAME_ORDER;
import static java.util.Objects.requireNonNull;

import dev.diadem.algorithm.Codec;
import dev.diadem.algorithm.MessageAlgorithm;
import dev.diadem.algorithm.Tick;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The resource discovery of Kniesburges, Koutsopoulos and Scheideler. Starting from its contacts,
 * each peer learns every name, and sends a few messages a tick however many there are. The peers
 * sort themselves into a list. Names travel up to its greatest peer, the head, and down again.
 */
public record ResourceDiscovery()
    implements MessageAlgorithm<ResourceDiscovery.State, ResourceDiscovery.Message> {
  public enum Kind {
    ACCEPT,
    ACTIVATE,
    DEACTIVATE,
    DOWN,
    NEW_PREDECESSOR,
    REQUEST,
    UP,
    HEAD,
    DELETE_SUCCESSOR,
    SCAN,
    SCAN_ACK
  }

  /** The name is its sender's if the kind carries none. */
  public record Message(Kind kind, String name) {}

  /**
   * Each list has first what is to be sent next.
   *
   * @param predecessor the next greater peer
   * @param active whether names may go up
   */
  public record State(
      @Nullable String predecessor,
      @Nullable String successor,
      boolean active,
      List<String> known,
      List<String> downward) {}

  public record Result(
      List<String> known, @Nullable String predecessor, @Nullable String successor) {}

  @Override
  public String name() {
    return "resource-discovery";
  }

  @Override
  public Codec<Message> codec() {
    return new CompactCodec<>(Message.class);
  }

  @Override
  public State initial(String self) {
    return new State(null, null, false, List.of(), List.of());
  }

  @Override
  public State step(Tick<State, Message> tick) {
    var move = new Move(tick);
    tick.received().forEach(each -> move.receive(each.from(), each.message()));
    move.forwardUp();
    move.checkIfHead();
    move.forwardDown();
    move.answerScans();
    return new State(
        move.predecessor,
        move.successor,
        move.active,
        List.copyOf(move.known),
        List.copyOf(move.downward));
  }

  @Override
  public Object describe(State state) {
    return new Result(
        state.known.stream().sorted(NAME_ORDER).toList(), state.predecessor, state.successor);
  }

  private static boolean less(String one, String other) {
    return NAME_ORDER.compare(one, other) < 0;
  }

  /** The paper has no false names. Here a name is true while the schedule can reach it. */
  private static final class Move {
    final Tick<State, Message> tick;
    final String self;
    final Set<String> real;
    final Deque<String> known = new ArrayDeque<>();
    final Deque<String> downward = new ArrayDeque<>();
    final TreeSet<String> scanned = new TreeSet<>(NAME_ORDER);
    @Nullable String predecessor;
    @Nullable String successor;
    boolean active;

    Move(Tick<State, Message> tick) {
      State own = tick.state();
      this.tick = tick;
      this.self = tick.self();
      this.real = new HashSet<>(tick.peers());
      own.known.forEach(this::learn);
      own.downward.forEach(name -> passDown(name, downward::addLast));
      tick.contacts().forEach(this::learn);
      String up = own.predecessor;
      String down = own.successor;
      this.predecessor = up != null && real.contains(up) && less(self, up) ? up : null;
      this.successor = down != null && real.contains(down) && less(down, self) ? down : null;
      this.active = own.active;
    }

    void ifNew(String name, Consumer<String> insert) {
      if (real.contains(name) && !known.contains(name)) {
        insert.accept(name);
      }
    }

    /** Its own name too, which those below get in no other way. */
    void passDown(String name, Consumer<String> insert) {
      if ((name.equals(self) || real.contains(name)) && !downward.contains(name)) {
        insert.accept(name);
      }
    }

    void learn(String name) {
      ifNew(name, known::addLast);
    }

    void send(@Nullable String to, Kind kind, String name) {
      if (to != null) {
        tick.send(to, new Message(kind, name));
      }
    }

    static String rotate(Deque<String> list) {
      list.addLast(list.removeFirst());
      return list.getLast();
    }

    void receive(String from, Message message) {
      if (!real.contains(from)) {
        return;
      }
      switch (message.kind) {
        case ACCEPT, ACTIVATE, DEACTIVATE, DOWN, NEW_PREDECESSOR -> fromPredecessor(from, message);
        case REQUEST -> onRequest(from);
        case UP, HEAD, DELETE_SUCCESSOR -> fromSuccessor(from, message);
        case SCAN -> scanned.add(from);
        case SCAN_ACK -> Stream.of(message.name, from).forEach(each -> ifNew(each, scanned::add));
      }
    }

    void fromPredecessor(String from, Message message) {
      String name = message.name;
      if (!from.equals(predecessor)) {
        send(from, Kind.DELETE_SUCCESSOR, self);
      } else if (message.kind == Kind.DOWN) {
        learn(name);
        passDown(name, downward::addFirst);
      } else if (message.kind != Kind.NEW_PREDECESSOR) {
        setActive(message.kind != Kind.DEACTIVATE);
      } else if (real.contains(name) && less(self, name) && less(name, from)) {
        predecessor = name;
        setActive(false);
      }
    }

    void setActive(boolean now) {
      if (now != active) {
        send(successor, now ? Kind.ACTIVATE : Kind.DEACTIVATE, self);
      }
      active = now;
    }

    void fromSuccessor(String from, Message message) {
      if (!from.equals(successor)) {
        return;
      }
      if (message.kind == Kind.DELETE_SUCCESSOR) {
        successor = null;
      } else {
        ifNew(message.name, message.kind == Kind.UP ? known::addFirst : scanned::add);
      }
    }

    /** Of two that ask, the greater stays and the lesser is passed on to it. */
    void onRequest(String from) {
      if (!less(from, self)) {
        return;
      }
      learn(from);
      String old = successor == null ? from : successor;
      String greater = less(old, from) ? from : old;
      if (!old.equals(from)) {
        send(less(old, from) ? old : from, Kind.NEW_PREDECESSOR, greater);
      }
      successor = greater;
      send(greater, Kind.ACCEPT, self);
    }

    void forwardUp() {
      if (active && predecessor != null && !known.isEmpty()) {
        send(predecessor, Kind.UP, rotate(known));
      }
    }

    void checkIfHead() {
      if (predecessor == null) {
        predecessor = known.stream().filter(name -> less(self, name)).min(NAME_ORDER).orElse(null);
        active = false;
      }
      if (predecessor != null) {
        learn(predecessor);
        send(predecessor, Kind.REQUEST, self);
      } else if (!known.isEmpty()) {
        String next = rotate(known);
        send(next, Kind.SCAN, self);
        passDown(next, downward::addLast);
      }
    }

    void forwardDown() {
      if (successor != null && !downward.isEmpty()) {
        send(successor, Kind.DOWN, rotate(downward));
      }
    }

    /** A name above all known ones belongs to another list, and goes up so that the two merge. */
    void answerScans() {
      String greatest =
          Stream.concat(Stream.of(self), known.stream()).max(NAME_ORDER).orElseThrow();
      scanned.forEach(this::learn);
      if (!scanned.isEmpty() && less(greatest, scanned.last()) && predecessor != null) {
        greatest = requireNonNull(scanned.pollLast());
        send(predecessor, Kind.HEAD, greatest);
      }
      for (String scanner : scanned) {
        send(scanner, Kind.SCAN_ACK, greatest);
      }
    }
  }
}

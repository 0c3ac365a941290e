package dev.diadem.internal.kernel;

import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.Name;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import java.util.Map;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The surroundings of one step: who we are, what time it is, and where output goes. Times are
 * nanoseconds of a monotonic clock since this peer started.
 */
@SuppressWarnings("EnumOrdinal") // The counts are a plain array, and no ordinal leaves this class.
public final class Env {
  public static final long MILLISECOND = 1_000_000;
  public static final long SECOND = 1000 * MILLISECOND;

  /** The core steps at least this often, whatever its timers say. */
  private static final long LONGEST_SLEEP = SECOND;

  /** Timers are rounded up to about 2 ms, so that those close together share a tick. */
  private static final long GRAIN_MASK = (1 << 21) - 1;

  @NotState(NotState.Reason.CONFIGURATION)
  private final Settings settings;

  @NotState(NotState.Reason.CONFIGURATION)
  private final Host host;

  private final LeaveStatus leave;

  @NotState(NotState.Reason.CONFIGURATION)
  private final RandomGenerator random;

  private final LocalHealth localHealth = new LocalHealth(this);
  private final CoreMemory memory;

  @NotState(NotState.Reason.METRIC)
  private final long[] counts = new long[Count.values().length];

  @NotState(NotState.Reason.INPUT)
  private long now;

  @NotState(NotState.Reason.INPUT)
  private Map<String, String> tags;

  @NotState(NotState.Reason.INPUT)
  private Address address;

  @ClusterWide private PeerRef self;

  /** A memo, checked in full at each use. */
  private @Nullable Profile profile;

  private long wake;
  private long watchdog = Long.MAX_VALUE;
  private long lateness;

  public Env(Settings settings, Host host, RandomGenerator random, LeaveStatus leave) {
    this.settings = settings;
    this.tags = settings.tags();
    this.address = settings.address();
    this.leave = leave;
    this.host = host;
    this.memory = new CoreMemory(host);
    this.random = random;
    this.self =
        new PeerRef(settings.name(), random.nextLong(), settings.address(), settings.role());
  }

  public Settings settings() {
    return settings;
  }

  public Host host() {
    return host;
  }

  public RandomGenerator random() {
    return random;
  }

  public LocalHealth localHealth() {
    return localHealth;
  }

  public CoreMemory memory() {
    return memory;
  }

  public PeerRef self() {
    return self;
  }

  public Name name() {
    return settings.name();
  }

  /** This peer as the member list shows it. Users read it between steps, too. */
  public Profile profile() {
    repairSelf();
    if (profile == null
        || !profile.ref().equals(self)
        || profile.httpPort() != settings.httpPort()
        || (tags.isEmpty() ? !profile.tags().isEmpty() : !profile.tags().equals(tags))) {
      profile = new Profile(self, settings.httpPort(), tags);
    }
    return profile;
  }

  public void setTags(Map<String, String> value) {
    tags = Profile.checkedTags(value);
  }

  /** To the others, this peer at another address is a new incarnation. */
  public void moveTo(Address value) {
    address = value;
    self = new PeerRef(settings.name(), random.nextLong(), value, settings.role());
    count(Count.ADDRESS_CHANGES);
  }

  public boolean leaving() {
    return leave.leaving();
  }

  public boolean leaveAnnounced() {
    return leave.announced();
  }

  public long now() {
    return now;
  }

  public void setTime(long nanos) {
    now = nanos;
  }

  /** The age of a stored time. One that cannot be in our past counts as infinitely old. */
  public long since(long time) {
    return time < 0 || time > now ? Long.MAX_VALUE : now - time;
  }

  /** Asks for a tick no later than this. */
  public void wakeIn(long delay) {
    if (delay < LONGEST_SLEEP) {
      wake = Math.min(wake, delay <= 0 ? now : (now + delay) | GRAIN_MASK);
    }
  }

  /**
   * Like {@link #wakeIn}, but it replaces its last booking, so a timer that is put off costs no
   * tick.
   */
  public void setWatchdog(long delay) {
    watchdog = delay < LONGEST_SLEEP ? (now + delay) | GRAIN_MASK : Long.MAX_VALUE;
  }

  /** When the driver must next call the core. */
  public long wake() {
    return Math.min(wake, watchdog);
  }

  /** Says whether timers are due, and if so forgets all bookings so that they are made afresh. */
  public boolean beginTick() {
    repairSelf();
    long due = wake();
    if (due > now && wake - now <= LONGEST_SLEEP) {
      return false;
    }
    lateness = due < 0 || due > now ? 0 : now - due;
    localHealth.onTick(lateness);
    watchdog = Long.MAX_VALUE;
    wake = now + LONGEST_SLEEP;
    return true;
  }

  /** How late this tick is, which is how long this process was paused or starved. */
  public long lateness() {
    return lateness;
  }

  public void count(Count kind) {
    counts[kind.ordinal()]++;
  }

  public void count(Count kind, long amount) {
    counts[kind.ordinal()] += amount;
  }

  public long total(Count kind) {
    return counts[kind.ordinal()];
  }

  public void warn(Count kind, Supplier<String> text) {
    count(kind);
    host.warn(kind, text);
  }

  /**
   * Any incarnation will do, but the rest of our own reference follows from the settings and the
   * address.
   */
  private void repairSelf() {
    if (!self.name().equals(settings.name())
        || !self.address().equals(address)
        || self.isService() != (settings.role() == PeerRef.Role.SERVICE)) {
      count(Count.REPAIRS);
      self = new PeerRef(settings.name(), self.incarnation(), address, settings.role());
    }
  }
}

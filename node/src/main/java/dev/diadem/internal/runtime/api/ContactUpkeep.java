package dev.diadem.internal.runtime.api;

import static java.time.Duration.ofSeconds;

import dev.diadem.DiademException;
import dev.diadem.internal.core.Core;
import dev.diadem.internal.discovery.Contacts;
import dev.diadem.internal.identity.Address;
import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.kernel.Count;
import dev.diadem.internal.runtime.config.AddressChoice;
import dev.diadem.internal.runtime.config.PeerConfig;
import dev.diadem.internal.runtime.config.Target;
import dev.diadem.internal.runtime.net.NetworkRuntime;
import dev.diadem.internal.runtime.net.Resolver;
import dev.diadem.internal.runtime.net.UdpDriver;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The blocking work by which a peer finds others and is found: it resolves seeds and services,
 * keeps remembered peers on disk, and follows the host's address.
 */
final class ContactUpkeep {
  private final PeerConfig config;
  private final NetworkRuntime runtime;
  private final UdpDriver driver;
  private final Core core;

  private final @Nullable PeerFile peerFile;
  private final List<String> loadProblems = new ArrayList<>();
  private final Resolver.Follower seeds;
  private final Resolver.Follower services;

  ContactUpkeep(PeerConfig config, NetworkRuntime runtime, Core core, Resolver resolver) {
    this.config = config;
    this.runtime = runtime;
    this.driver = runtime.driver();
    this.core = core;
    this.seeds = resolver.follower(onProtocolThread(core.discovery.contacts()::setSeeds));
    this.services = resolver.follower(onProtocolThread(core.discovery.leases()::setServices));
    Path folder = config.dataDir();
    this.peerFile = folder == null ? null : new PeerFile(folder, config.endpoint().cluster());
  }

  /** Before its first step the core must know that it is not meant to be alone. */
  void prepare() {
    if (!config.seeds().isEmpty()) {
      core.discovery.contacts().setSeeds(List.of());
    }
    if (!config.services().isEmpty()) {
      core.discovery.leases().setServices(List.of());
    }
    if (peerFile != null) {
      core.discovery.contacts().resume(peerFile.load(loadProblems::add));
    }
  }

  /** To be called once the core is driven. */
  void start() {
    loadProblems.forEach(problem -> driver.report(Count.STORAGE_ERRORS, problem));
    seeds.setTargets(config.seeds());
    services.setTargets(config.services());
    runtime.followAddress(() -> driver.call(this::addressNeeds));
    if (peerFile != null) {
      runtime.every(ofSeconds(2), this::remember);
    }
  }

  /** Replaces the seeds. */
  void setSeeds(List<Target> targets) {
    seeds.setTargets(targets);
    if (targets.isEmpty()) {
      driver.execute(core.discovery.contacts()::removeSeeds);
    }
  }

  private Consumer<List<Address>> onProtocolThread(Consumer<List<Address>> setter) {
    return addresses -> driver.execute(() -> setter.accept(addresses));
  }

  private AddressChoice.Needs addressNeeds() {
    Contacts contacts = core.discovery.contacts();
    return new AddressChoice.Needs(
        Stream.of(
                core.discovery.joins().targets(),
                contacts.seeds().stream(),
                core.discovery.leases().services().stream(),
                contacts.remembered().stream().map(PeerRef::address))
            .flatMap(Function.identity())
            .toList(),
        core.overlay.neighbors().stream().map(PeerRef::address).toList());
  }

  private void remember() {
    if (peerFile != null) {
      peerFile.save(
          driver.call(core.discovery.contacts()::remembered),
          problem -> driver.report(Count.STORAGE_ERRORS, problem));
    }
  }

  void stop() {
    try {
      remember();
    } catch (DiademException threadLost) {
      // The file stays as it was at most two seconds ago.
    }
  }
}

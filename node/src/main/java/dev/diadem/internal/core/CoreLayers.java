package dev.diadem.internal.core;

import dev.diadem.internal.kernel.Layer;

/**
 * The order in which a peer's layers run. The calls are written out because a loop over so many
 * classes takes longer to dispatch than most layers take to find that they have nothing to do.
 * {@code ArchitectureTest} fails if one is left out.
 */
record CoreLayers(Core core) implements Layer {
  @Override
  public void housekeep() {
    core.paths.housekeep();
    core.links.housekeep();
    core.overlay.housekeep();
    core.leavingPeers.housekeep();
    core.router.housekeep();
    core.members.housekeep();
    core.messaging.inbox.housekeep();
    core.messaging.sender.housekeep();
    core.messaging.fanOut.housekeep();
    core.messaging.broadcasts.housekeep();
    core.election.housekeep();
    core.hashRouter.housekeep();
    core.directory.housekeep();
    core.algorithms.housekeep();
  }

  @Override
  public void tick() {
    core.paths.tick();
    core.links.tick();
    core.detector.tick();
    core.overlay.tick();
    core.antiEntropy.tick();
    core.discovery.contacts().tick();
    core.discovery.joins().tick();
    core.discovery.nameConflicts().tick();
    core.discovery.leases().tick();
    core.ownership.tick();
    core.leave.tick();
    core.router.tick();
    core.members.tick();
    core.messaging.sender.tick();
    core.messaging.fanOut.tick();
    core.election.tick();
    core.hashRouter.tick();
    core.directory.tick();
    core.crawler.tick();
  }

  @Override
  public void flush() {
    core.crawler.flush();
    core.algorithms.flush();
    core.election.flush();
    core.directory.flush();
    core.hashRouter.flush();
    core.messaging.broadcasts.flush();
    core.messaging.sender.flush();
    core.members.flush();
    core.router.flush();
    core.leave.flush();
    core.edgeWatcher.flush();
    core.ownership.flush();
    core.antiEntropy.flush();
    core.overlay.flush();
    core.links.flush();
    core.paths.flush();
  }
}

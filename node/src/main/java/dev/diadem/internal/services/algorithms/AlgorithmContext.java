package dev.diadem.internal.services.algorithms;

import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.services.leader.Election;
import dev.diadem.internal.services.members.Membership;

/** What an algorithm's schedule needs of the rest of the peer. */
record AlgorithmContext(
    Env env, Links links, Overlay overlay, Membership members, Election election) {}

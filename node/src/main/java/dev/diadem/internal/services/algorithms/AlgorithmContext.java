package dev.diadem.internal.services.algorithms;

import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.overlay.Overlay;
import dev.diadem.internal.services.leader.Election;
import dev.diadem.internal.services.members.Membership;

/** What an algorithm's step may read of the rest of the peer. */
record AlgorithmContext(Env env, Overlay overlay, Membership members, Election election) {}

package dev.diadem.internal.services.algorithms;

import dev.diadem.internal.identity.PeerRef;
import dev.diadem.internal.identity.Profile;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.overlay.Overlay;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What an algorithm's schedule needs of the rest of the peer. */
record AlgorithmContext(
    Env env,
    Links links,
    Overlay overlay,
    Function<PeerRef, Profile> profiles,
    Supplier<@Nullable Profile> leader) {}

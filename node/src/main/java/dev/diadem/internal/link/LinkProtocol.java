package dev.diadem.internal.link;

import dev.diadem.internal.kernel.Env;
import dev.diadem.proto.Frame;
import java.util.List;
import java.util.function.BiFunction;

/**
 * A data-link protocol that {@link Links} can run.
 *
 * @param frames the kinds of frame that its links exchange
 */
public record LinkProtocol(List<Frame.KindCase> frames, BiFunction<Env, Link.Port, Link> factory) {}

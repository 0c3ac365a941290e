package dev.diadem.internal.link;

import dev.diadem.internal.kernel.Env;
import dev.diadem.proto.Frame;
import java.util.List;

/** A data-link protocol that {@link Links} can run. */
public interface LinkProtocol {
  /** The kinds of frame that its links exchange. */
  List<Frame.KindCase> frames();

  Link open(Env env, Link.Port port);
}

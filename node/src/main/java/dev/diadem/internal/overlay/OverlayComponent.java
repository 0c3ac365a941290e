package dev.diadem.internal.overlay;

import dev.diadem.internal.failure.FailureDetector;
import dev.diadem.internal.kernel.Env;
import dev.diadem.internal.link.Links;
import dev.diadem.internal.path.Paths;
import dev.diadem.internal.wire.Wire;

/**
 * A part of the protocol that runs on the overlay. It has the layers below at hand, and hears their
 * events in the order in which the components were built. It overrides those that concern it.
 */
public abstract class OverlayComponent implements Overlay.Listener, FailureDetector.Listener {
  protected final Env env;
  protected final Wire wire;
  protected final Paths paths;
  protected final Links links;
  protected final FailureDetector detector;
  protected final Overlay overlay;

  protected OverlayComponent(Overlay overlay) {
    this.env = overlay.env;
    this.wire = overlay.wire;
    this.paths = overlay.paths;
    this.links = overlay.links;
    this.detector = overlay.detector;
    this.overlay = overlay;
    detector.listen(this);
    overlay.listen(this);
  }
}

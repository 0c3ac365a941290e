package dev.diadem.internal.core;

import dev.diadem.internal.kernel.Tuning;
import dev.diadem.internal.link.LinkProtocol;
import dev.diadem.internal.link.arq.ArqLink;
import dev.diadem.internal.link.sdl.SdlLink;
import dev.diadem.internal.link.window.WindowLink;
import dev.diadem.internal.overlay.Topology;
import dev.diadem.internal.overlay.shapes.Corona;
import dev.diadem.internal.overlay.shapes.CoronaList;
import dev.diadem.internal.overlay.shapes.DeBruijn;
import dev.diadem.internal.overlay.shapes.FamilyTree;
import dev.diadem.internal.overlay.shapes.Hypercube;
import dev.diadem.internal.overlay.shapes.SkipPlus;
import dev.diadem.internal.overlay.shapes.SortedList;
import dev.diadem.internal.overlay.shapes.Tiara;
import dev.diadem.internal.overlay.shapes.TiaraRing;

/** The one place that knows which class stands behind each choice of link and topology. */
public final class Choices {
  private Choices() {}

  public static LinkProtocol link(Tuning tuning) {
    return switch (tuning.link()) {
      case WINDOW -> WindowLink.PROTOCOL;
      case SDL -> SdlLink.protocol(tuning.linkCapacity());
      case S2ARQ -> ArqLink.protocol(tuning.linkCapacity());
    };
  }

  public static Topology topology(Tuning tuning) {
    return switch (tuning.topology()) {
      case SKIP_PLUS -> new SkipPlus();
      case LIST -> new SortedList();
      case CORONA -> new Corona();
      case TIARA -> new Tiara();
      case CORONA_LIST -> new CoronaList();
      case TIARA_RING -> new TiaraRing();
      case FAMILY_TREE -> new FamilyTree();
      case DE_BRUIJN -> new DeBruijn();
      case HYPERCUBE -> new Hypercube();
    };
  }
}

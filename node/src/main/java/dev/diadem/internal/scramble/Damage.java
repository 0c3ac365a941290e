package dev.diadem.internal.scramble;

import java.util.LinkedHashMap;
import java.util.Map;

/** Decides which of the places that a {@link Scrambler} passes are changed. */
interface Damage {
  /** What can be done to a place. */
  enum Edit {
    REPLACE,
    ERASE,
    REMOVE_ENTRY,
    ADD_ENTRIES
  }

  boolean strikes(Place place, Edit edit);

  /** How many entries to add to a table. */
  int additions(Place table);

  /** Changes a share of everything, and adds a few entries to each table. */
  class Scattered implements Damage {
    final ArbitraryState arbitrary;

    /** State that is only partly wrong is often the harder case, since it looks alive. */
    private final int quarters;

    /**
     * Ghost broadcasts leave tasks everywhere, so with one more for each task, repeated scrambles
     * would multiply them.
     */
    private int clusterWideLeft = 3;

    Scattered(ArbitraryState arbitrary) {
      this.arbitrary = arbitrary;
      this.quarters = 1 + arbitrary.upTo(3);
    }

    @Override
    public boolean strikes(Place place, Edit edit) {
      if (place.clusterWide()
          && (!arbitrary.oneIn(2 + arbitrary.peers() / 4)
              || (edit == Edit.ADD_ENTRIES && clusterWideLeft-- <= 0))) {
        return false;
      }
      return switch (edit) {
        case ADD_ENTRIES -> true;
        case REPLACE -> arbitrary.upTo(place.inTable() ? 11 : 3) < quarters;
        case ERASE, REMOVE_ENTRY -> arbitrary.upTo(11) < quarters;
      };
    }

    @Override
    public int additions(Place table) {
      return arbitrary.oneIn(64)
          ? arbitrary.upTo(Math.min(32, table.capacity()))
          : arbitrary.upTo(3);
    }
  }

  /** Likewise, and fills one table to its bound. */
  final class Filling extends Scattered {
    private final String table;
    private boolean filled;

    Filling(ArbitraryState arbitrary, String table) {
      super(arbitrary);
      this.table = table;
    }

    @Override
    public boolean strikes(Place place, Edit edit) {
      return (edit == Edit.ADD_ENTRIES && isChosen(place)) || super.strikes(place, edit);
    }

    private boolean isChosen(Place place) {
      return !filled && place.toString().equals(table);
    }

    @Override
    public int additions(Place place) {
      boolean chosen = isChosen(place);
      filled |= chosen;
      return chosen ? place.capacity() : super.additions(place);
    }
  }

  /** Changes nothing, and counts the places of each kind. */
  final class Census implements Damage {
    final Map<Site, Integer> sites = new LinkedHashMap<>();

    @Override
    public boolean strikes(Place place, Edit edit) {
      sites.merge(new Site(place.toString(), edit), 1, Integer::sum);
      return false;
    }

    @Override
    public int additions(Place table) {
      return 0;
    }
  }

  /** One way to change one field, in whichever object. */
  record Site(String place, Edit edit) {}

  /** Changes one value. */
  final class Single implements Damage {
    private final Site site;
    private int skip;

    Single(Site site, int skip) {
      this.site = site;
      this.skip = skip;
    }

    @Override
    public boolean strikes(Place place, Edit edit) {
      return edit == site.edit && place.toString().equals(site.place) && skip-- == 0;
    }

    @Override
    public int additions(Place table) {
      return 1;
    }
  }
}

package dev.diadem;

/** How much of the cluster a peer keeps track of. All peers of a cluster must choose alike. */
public enum View {
  /** Every member, with events. The default. */
  FULL,
  /** Only its neighbours. Routing, ranges, messages and the leader all still work. */
  LOCAL
}

/**
 * Internal. The whole of a leave. A peer may be the only link between two parts of the overlay, so
 * it must pass its edges on before it goes, and it cannot see who still holds an edge to it.
 *
 * <ol>
 *   <li>{@link dev.diadem.internal.departure.Leave} takes the leaver through the {@link
 *       dev.diadem.internal.departure.LeavePhase}s. It first waits for {@code Ownership} to hand
 *       the key range over. From then on every datagram is marked as a leaver's.
 *   <li>Each peer that sees the mark notes it in {@link
 *       dev.diadem.internal.departure.LeavingPeers}. Its overlay takes the leaver out of the table
 *       and reverses the edge, by delegating itself to the leaver.
 *   <li>A {@link dev.diadem.internal.departure.DepartureProtocol} passes on every edge that the
 *       leaver has or gets: {@code AnchorDeparture} to one staying peer, or {@code
 *       InPlaceDeparture} along the sorted list. The third protocol, {@code --departure sleep}, is
 *       the first with an oracle that never agrees.
 *   <li>The {@link dev.diadem.internal.departure.Oracle} says when nobody else holds the leaver. It
 *       asks a bootstrap service, which asks every peer's {@link
 *       dev.diadem.internal.departure.EdgeWatcher}, or else it waits for silence.
 *   <li>{@code Leave} gives up the leases and tells the runtime to stop. It does so at the leave
 *       timeout in any case.
 * </ol>
 */
@NullMarked
package dev.diadem.internal.departure;

import org.jspecify.annotations.NullMarked;

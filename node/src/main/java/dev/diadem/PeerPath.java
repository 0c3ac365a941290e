package dev.diadem;

import java.time.Duration;
import java.util.Optional;

/**
 * How one peer's datagrams get to another. The way back is a path of its own.
 *
 * @param from the name of the peer that sends
 * @param peer the name of the peer that receives
 * @param via the name of the relay, if the two cannot talk directly
 * @param roundTrip smoothed over recent samples
 * @param loss the share of recent packets that had to be sent again, from 0 to 1
 * @param maxDatagram the most bytes of UDP payload that are sent on the first hop
 */
public record PeerPath(
    String from,
    String peer,
    Optional<String> via,
    Duration roundTrip,
    double loss,
    int maxDatagram) {}

package dev.diadem.internal.routing;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Name;
import java.util.SortedMap;

/**
 * What a fan-out brought back.
 *
 * @param reached how many peers it visited
 * @param contributions by the name of the peer that gave each
 */
public record FanOutResult(
    boolean complete, int reached, SortedMap<Name, ByteString> contributions) {}

package dev.diadem;

/**
 * How far a broadcast got.
 *
 * @param reached how many peers are known to have received it
 * @param complete true if every peer in range has it; if false, more than {@code reached} may
 */
public record BroadcastResult(int reached, boolean complete) {}

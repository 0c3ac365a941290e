package dev.diadem;

/**
 * How a leave ended.
 *
 * @param oracleAgreed false if the peer exited at its leave timeout
 */
public record LeaveResult(boolean oracleAgreed) {}

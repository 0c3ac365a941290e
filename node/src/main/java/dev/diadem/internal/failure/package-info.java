/**
 * Internal. Who is alive and who is not: heartbeats, probes and suspicion. Start at {@link
 * dev.diadem.internal.failure.FailureDetector}.
 */
@NullMarked
package dev.diadem.internal.failure;

import org.jspecify.annotations.NullMarked;

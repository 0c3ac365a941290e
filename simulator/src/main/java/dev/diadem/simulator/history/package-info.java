/**
 * The history checker: runs a workload under faults, and judges each answer, delivery and event
 * against the documented guarantees. Start at {@link dev.diadem.simulator.history.HistoryRun}.
 */
@NullMarked
package dev.diadem.simulator.history;

import org.jspecify.annotations.NullMarked;

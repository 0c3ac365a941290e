/**
 * Internal. Beats, probes and failure notices: who is alive, and who is not. Touches the link and
 * what is below it.
 */
@NullMarked
package dev.diadem.internal.failure;

import org.jspecify.annotations.NullMarked;

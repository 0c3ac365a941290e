/**
 * Internal. How peers come, go and find each other again. Touches the topology and what is below
 * it.
 */
@NullMarked
package dev.diadem.internal.discovery;

import org.jspecify.annotations.NullMarked;

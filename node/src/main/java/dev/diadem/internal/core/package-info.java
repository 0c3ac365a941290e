/**
 * Internal. Puts the layers together into one peer that has no thread, socket or clock. Touches
 * every layer; only drivers touch it.
 */
@NullMarked
package dev.diadem.internal.core;

import org.jspecify.annotations.NullMarked;

/**
 * Internal. Builds the layers into one peer that has no thread, socket or clock, and hands each
 * message to its layer.
 */
@NullMarked
package dev.diadem.internal.core;

import org.jspecify.annotations.NullMarked;

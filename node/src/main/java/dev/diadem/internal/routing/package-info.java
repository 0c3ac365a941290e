/**
 * Internal. Three ways to move along any topology: a lookup goes to one owner, a fan-out visits an
 * interval of names, and a span subscription spreads a fact about each name to everyone.
 */
@NullMarked
package dev.diadem.internal.routing;

import org.jspecify.annotations.NullMarked;

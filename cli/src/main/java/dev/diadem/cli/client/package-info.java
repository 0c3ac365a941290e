/** The HTTP client, and the base of every command that asks a peer. */
@NullMarked
package dev.diadem.cli.client;

import org.jspecify.annotations.NullMarked;

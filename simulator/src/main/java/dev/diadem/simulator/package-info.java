/**
 * A virtual clock and network that drive the real protocol core through its real encoded datagrams.
 * One seed fixes a whole run. Nothing here opens a socket. Internal to Diadem.
 */
@NullMarked
package dev.diadem.simulator;

import org.jspecify.annotations.NullMarked;

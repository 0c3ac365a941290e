/** The optional rendezvous and oracle service, on real sockets. Internal to Diadem. */
@NullMarked
package dev.diadem.bootstrap;

import org.jspecify.annotations.NullMarked;

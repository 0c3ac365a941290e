/** Internal. Threads, sockets and clocks: drives a protocol with Netty. */
@NullMarked
package dev.diadem.internal.runtime.net;

import org.jspecify.annotations.NullMarked;

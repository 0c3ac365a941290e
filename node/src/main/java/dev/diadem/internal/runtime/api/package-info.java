/**
 * Internal. Threads, sockets and clocks: drives a core with Netty. Touches the core and the API.
 */
@NullMarked
package dev.diadem.internal.runtime.api;

import org.jspecify.annotations.NullMarked;

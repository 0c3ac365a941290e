/** Internal. The HTTP API, on Netty. Touches the runtime and the public API. */
@NullMarked
package dev.diadem.internal.http;

import org.jspecify.annotations.NullMarked;

/** The service's protocol, with no thread, socket or clock. All of its state is leased. */
@NullMarked
package dev.diadem.bootstrap.oracle;

import org.jspecify.annotations.NullMarked;

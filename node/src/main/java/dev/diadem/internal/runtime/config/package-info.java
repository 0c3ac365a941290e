/** Internal. What a process is started with, checked and not yet bound to any socket. */
@NullMarked
package dev.diadem.internal.runtime.config;

import org.jspecify.annotations.NullMarked;

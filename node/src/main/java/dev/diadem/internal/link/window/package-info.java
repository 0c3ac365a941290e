/**
 * Internal. The default link: a sliding window whose runs are named by random labels. Touches the
 * link interface and the kernel.
 */
@NullMarked
package dev.diadem.internal.link.window;

import org.jspecify.annotations.NullMarked;

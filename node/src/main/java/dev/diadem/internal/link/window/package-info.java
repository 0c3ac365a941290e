/** Internal. The default link: a sliding window whose runs are named by random labels. */
@NullMarked
package dev.diadem.internal.link.window;

import org.jspecify.annotations.NullMarked;
